// npm run bench -- [FOLDER] [--rounds N] [--only NAME,NAME] [--details]
// he-spmv beside the baseline.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { readMatrix } from '../client/index.js';
import type { SparsePattern } from '../shared/sparse/csr.js';
import { band, finiteElements, powerLaw, withValues } from './generate.js';
import type { Order } from './measure.js';
import { matrixFiles, writeProblem } from './problem.js';
import { buildPrograms, installBaseline, runBaseline, runNode } from './processes.js';
import { detailTables, ratioTable, type Comparison, type Round } from './ratios.js';
import type { Side } from './tables.js';

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    rounds: { type: 'string', default: '3' },
    only: { type: 'string' },
    details: { type: 'boolean' },
  },
});
const rounds = Number(flags.rounds);
if (!Number.isInteger(rounds) || rounds < 1) throw new Error('--rounds must be 1 or more');

const sources = new Map<string, () => SparsePattern | Promise<SparsePattern>>();
for (const { name, path } of matrixFiles(positionals)) sources.set(name, () => readMatrix(path));
sources.set('band', () => band(9506, 79));
sources.set('finite-elements', () => finiteElements(12_000, 100));
sources.set('power-law', () => powerLaw(100_000, 4));
const names = flags.only?.split(',') ?? [...sources.keys()];
const unknown = names.find((name) => !sources.has(name));
if (unknown) throw new Error(`--only: there is no ${unknown} among ${[...sources.keys()]}`);

installBaseline();
await buildPrograms();
const comparisons: Comparison[] = [];
for (const name of names) {
  console.error(`measuring ${name}`);
  const directory = mkdtempSync(join(tmpdir(), 'he-spmv-bench-'));
  try {
    comparisons.push(compare(name, await sources.get(name)!(), directory));
  } finally {
    rmSync(directory, { recursive: true });
  }
}
writeFileSync('build/compare.json', JSON.stringify(comparisons));
comparisons.sort((left, right) => left.entries - right.entries);
console.log(ratioTable(comparisons));
if (flags.details) console.log(`\n${detailTables(comparisons)}`);

/** The sides take turns, so that a machine whose speed drifts treats them alike. */
function compare(name: string, pattern: SparsePattern, directory: string): Comparison {
  const ours = (order: Omit<Order, 'directory' | 'runs'>): Side => {
    const { output, peakBytes } = runNode(
      'build/measure.js',
      JSON.stringify({ directory, runs: order.published ? 2 : 3, ...order }),
    );
    const side: Side = { ...JSON.parse(output), peakBytes };
    // The first run compiles the code. bench:scale measures cold processes.
    return { ...side, runs: side.runs.slice(1) };
  };
  const [integers, reals] = [withValues(pattern, 'integer'), withValues(pattern, 'real')];
  const round = (): Round => {
    writeProblem(directory, integers);
    const ofIntegers = {
      oneThread: ours({ threads: 1 }),
      ...(flags.details && {
        twoThreads: ours({ threads: 2 }),
        fitted: ours({ threads: 1, published: 'fitted' }),
      }),
      baseline: JSON.parse(runBaseline(directory, 'paper', 1)) as Side,
      integerKeys: ours({ threads: 1, published: 'default' }),
    };
    writeProblem(directory, reals);
    return {
      ...ofIntegers,
      realKeys: ours({ threads: 1, published: 'real' }),
      reals: ours({ threads: 1 }),
    };
  };
  writeProblem(directory, integers);
  const diagonal = flags.details && JSON.parse(runBaseline(directory, 'diagonal', 1));
  return {
    name,
    entries: pattern.columnIndices.length,
    diagonal: diagonal && !diagonal.skipped ? diagonal : undefined,
    rounds: Array.from({ length: rounds }, round),
  };
}
