// npm run bench:scale -- [FOLDER] [--huge]: the command as a whole process, from files, as Markdown.
// It redraws docs/scaling.svg. --huge adds 100 million entries, which take 10 GB of disk.
import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs, promisify } from 'node:util';
import { readMatrix, type Stats } from '../client/index.js';
import { range } from '../shared/concurrency.js';
import type { SparsePattern } from '../shared/sparse/csr.js';
import { finiteElements, PAPER_LARGEST, scattered, withValues, type Problem } from './generate.js';
import { logLogPlot } from './plot.js';
import { checkProduct, matrixFiles, writeMarket, writeProblem } from './problem.js';
import { buildPrograms, installBaseline, runBaseline, runNode } from './processes.js';
import { median, megabytes, seconds, table, time, TOTAL, whole } from './tables.js';

const RUNS = 3;

const { rows: ROWS, length: ROW_LENGTH } = PAPER_LARGEST;

interface Run {
  readonly process: number;
  readonly product: number;
  readonly engineShare: number;
  readonly peakBytes: number;
}

interface Row {
  readonly name: string;
  readonly entries: number;
  readonly byThreads: readonly Run[];
  readonly baseline?: number;
}

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { huge: { type: 'boolean' } },
});
installBaseline();
await buildPrograms();
const home = mkdtempSync(join(tmpdir(), 'he-spmv-bench-'));
const [matrixFile, xFile, yFile, statsFile] = ['A.mtx', 'x', 'y', 'stats'].map((name) =>
  join(home, name),
);
try {
  const given: Row[] = [];
  for (const { name, path } of matrixFiles(positionals)) given.push(await ofFile(name, path));
  const elements = [100, 10, 1].map((part) => {
    const problem = withValues(finiteElements(Math.round(ROWS / part), ROW_LENGTH), 'integer');
    writeProblem(home, problem);
    const baseline = time(JSON.parse(runBaseline(home, 'paper', 1)), 'plan', ...TOTAL);
    return { ...ofGenerated('finite elements', problem), baseline };
  });
  const short = [20_000, 200_000, 2_000_000].map((rows) =>
    ofGenerated('5 entries a row', withValues(scattered(rows, 5), 'integer')),
  );
  given.sort((left, right) => left.entries - right.entries);
  console.log(tableOf([...given, ...elements, ...short]));
  writeFileSync('docs/scaling.svg', plotOf(elements, short));
  console.log(`\nTwo one-thread processes at once: ${await machineGain()} the work of one.`);
  if (flags.huge) console.log(`\n${onDirectoryStore(finiteElements(453_000, ROW_LENGTH))}`);
} finally {
  rmSync(home, { recursive: true });
}

/** The file's own values, by a vector of small integers. */
async function ofFile(name: string, path: string): Promise<Row> {
  const matrix = await readMatrix(path);
  const values = Float64Array.from(matrix.values as Float64Array, Number);
  return measure(name, { ...withValues(matrix, 'integer'), values }, path);
}

function ofGenerated(name: string, problem: Problem): Row {
  writeMarket(matrixFile, problem);
  return measure(name, problem, matrixFile);
}

function measure(name: string, problem: Problem, path: string): Row {
  console.error(`measuring ${name}`);
  writeFileSync(xFile, problem.x.join('\n'));
  const run = (threads: number): Run => {
    const options = ['-o', yFile, '--stats', statsFile, '--threads', String(threads)];
    const finished = runNode('dist/cli.js', 'multiply', path, xFile, ...options);
    const stats: Stats = JSON.parse(readFileSync(statsFile, 'utf8'));
    checkOutput(problem, stats.numbers === 'real' ? 1e-11 : 0);
    const sum = (times: Record<string, number>): number =>
      ['check', 'plan', ...TOTAL].reduce((sofar, phase) => sofar + times[phase], 0);
    const product = sum(stats.milliseconds);
    const engineShare = sum(stats.sealMilliseconds) / product;
    return { process: finished.milliseconds, product, engineShare, peakBytes: finished.peakBytes };
  };
  const rounds = range(RUNS).map(() => [run(1), run(2)]);
  const byThreads = range(2).map((side): Run => {
    const of = (figure: keyof Run): number[] => rounds.map((round) => round[side][figure]);
    return {
      process: median(of('process')),
      product: median(of('product')),
      engineShare: median(of('engineShare')),
      peakBytes: Math.max(...of('peakBytes')),
    };
  });
  return { name, entries: problem.values.length, byThreads };
}

/** The most that a second thread could gain on this machine, whose two cores may be one. */
async function machineGain(): Promise<string> {
  const problem = withValues(finiteElements(ROWS >> 2, ROW_LENGTH), 'integer');
  writeMarket(matrixFile, problem);
  writeFileSync(xFile, problem.x.join('\n'));
  const args = ['dist/cli.js', 'multiply', matrixFile, xFile, '--threads', '1'];
  const timeOf = async (processes: number): Promise<number> => {
    const start = performance.now();
    await Promise.all(range(processes).map(() => promisify(execFile)(process.execPath, args)));
    return performance.now() - start;
  };
  const gains: number[] = [];
  for (let run = 0; run < RUNS; run++) gains.push((2 * (await timeOf(1))) / (await timeOf(2)));
  return `${median(gains).toFixed(2)}×`;
}

function checkOutput(problem: Problem, allowed: number): void {
  checkProduct(problem, readFileSync(yFile, 'utf8').trim().split('\n').map(Number), allowed);
}

/** The three parties' commands, once each, with the default bounds and threads. */
function onDirectoryStore(pattern: SparsePattern): string {
  const problem = withValues(pattern, 'integer');
  writeMarket(matrixFile, problem);
  writeFileSync(xFile, problem.x.join('\n'));
  const rows: string[][] = [];
  const command = (name: string, ...args: string[]): string => {
    const finished = runNode('dist/cli.js', name, ...args, '--store', join(home, 'store'));
    rows.push([name, seconds(finished.milliseconds), megabytes(finished.peakBytes)]);
    return finished.output;
  };
  const keys = ['--keys', join(home, 'keys')];
  const patternFile = ['--pattern', join(home, 'pattern')];
  const keyId = command('keygen', '--holder', 'vector', '--numbers', 'integer', ...keys);
  command('publish', matrixFile, '--key-id', keyId, ...patternFile);
  const jobId = command('submit', xFile, ...patternFile, ...keys);
  command('result', jobId, ...patternFile, ...keys, '-o', yFile);
  checkOutput(problem, 0);
  return table([`${whole(problem.values.length)} entries`, 'seconds', 'peak MB'], rows);
}

function tableOf(rows: readonly Row[]): string {
  return table(
    [
      ...['matrix', 'entries', 'process, s', 'peak MB', 'product, s', 'on one thread, s'],
      ...['inside the engine', 'gain from two', 'baseline, s'],
    ],
    rows.map(({ name, entries, byThreads: [one, two], baseline }) => [
      ...[name, whole(entries), seconds(two.process), megabytes(two.peakBytes)],
      ...[seconds(two.product), seconds(one.product), `${whole(100 * one.engineShare)}%`],
      ...[`${(one.product / two.product).toFixed(2)}×`, baseline ? seconds(baseline) : ''],
    ]),
  );
}

function plotOf(elements: readonly Row[], short: readonly Row[]): string {
  const ours = (rows: readonly Row[], threads: number): [number, number][] =>
    rows.map(({ entries, byThreads }) => [entries, byThreads[threads - 1].product]);
  return logLogPlot([
    {
      label: 'finite elements, baseline',
      points: elements.map(({ entries, baseline }) => [entries, baseline!]),
    },
    { label: 'finite elements, one thread', points: ours(elements, 1) },
    { label: 'finite elements, two threads', points: ours(elements, 2) },
    { label: '5 entries a row, two threads', points: ours(short, 2) },
  ]);
}
