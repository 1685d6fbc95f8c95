// npm run bench:python -- FOLDER [--only NAME,NAME] [--parts time,memory] [--rounds N]
// The same work from Python and from Node, on Linux. HE_SPMV_PYTHON names a Python with SciPy.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { parseArgs } from 'node:util';
import { build } from 'esbuild';
import { readMatrix, type Numbers } from '../client/index.js';
import type { SparsePattern } from '../shared/sparse/csr.js';
import { band, withValues } from './generate.js';
import { matrixFiles, writeProblem } from './problem.js';
import { median, megabytes, table, whole } from './tables.js';

/** A client's first line: by how many bytes loading and publishing the matrix raised each peak. */
export interface Growth {
  readonly caller: number;
  readonly child?: number;
}

/** Its answer to a number of products: milliseconds for each. CPU time includes Python's child. */
export interface Times {
  readonly wall: number;
  readonly cpu: number;
}

const PARTS = { time, memory };
const PRODUCTS = 5;

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    parts: { type: 'string', default: Object.keys(PARTS).join() },
    only: { type: 'string', default: 'raefsky1,email-Enron' },
    rounds: { type: 'string', default: '100' },
  },
});

const COMMANDS = {
  node: [process.execPath, 'build/python-peer.js'],
  python: [process.env.HE_SPMV_PYTHON ?? 'python3', 'bench/python_client.py'],
};

interface Client extends AsyncDisposable {
  readonly growth: Growth;
  multiply(): Promise<Times>;
}

async function start(
  side: keyof typeof COMMANDS,
  pattern: SparsePattern,
  numbers: Numbers,
): Promise<Client> {
  const directory = mkdtempSync(join(tmpdir(), 'he-spmv-bench-'));
  writeProblem(directory, withValues(pattern, numbers));
  const [program, script] = COMMANDS[side];
  const child = spawn(program, [script, directory, numbers], {
    stdio: ['pipe', 'pipe', 'inherit'],
    env: { ...process.env, PYTHONPATH: 'python/src', HE_SPMV_COMMAND: resolve('dist/cli.js') },
  });
  const exit = once(child, 'exit');
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const reply = async <T>(): Promise<T> => {
    const { done, value } = await lines.next();
    if (done) throw new Error('the measured process has failed');
    return JSON.parse(value);
  };
  return {
    growth: await reply(),
    multiply() {
      child.stdin.write(`${PRODUCTS}\n`);
      return reply();
    },
    async [Symbol.asyncDispose]() {
      child.stdin.end();
      await exit;
      rmSync(directory, { recursive: true });
    },
  };
}

async function time(): Promise<string> {
  const files = matrixFiles(positionals).filter(({ name }) => flags.only.split(',').includes(name));
  if (files.length === 0) throw new Error(`give a folder that has ${flags.only}`);
  const rows: string[][] = [];
  for (const { name, path } of files) {
    const pattern = await readMatrix(path);
    for (const numbers of ['integer', 'real'] as const) {
      await using node = await start('node', pattern, numbers);
      await using python = await start('python', pattern, numbers);
      // The sides take turns, so that a drift of the machine's speed treats them alike.
      const rounds: [Times, Times][] = [];
      while (rounds.length <= Number(flags.rounds)) {
        rounds.push([await node.multiply(), await python.multiply()]);
      }
      // The first only warms up.
      const middle = (figure: (round: [Times, Times]) => number, digits: number): string =>
        median(rounds.slice(1).map(figure)).toFixed(digits);
      rows.push([
        `${name}, ${numbers}s`,
        ...[0, 1].map((side) => middle((round) => round[side].wall, 1)),
        ...(['wall', 'cpu'] as const).map((it) => middle(([a, b]) => b[it] / a[it], 2)),
      ]);
    }
  }
  return table(['a further vector', 'Node, ms', 'Python, ms', 'ratio', 'by CPU time'], rows);
}

async function memory(): Promise<string> {
  const pattern = band(100_000, 50);
  const entries = pattern.columnIndices.length;
  const copy = 12 * entries + 4 * pattern.rowCount;
  const growthOf = async (side: keyof typeof COMMANDS): Promise<Growth> => {
    await using client = await start(side, pattern, 'integer');
    return client.growth;
  };
  const rows: string[][] = [];
  while (rows.length < 3) {
    const node = await growthOf('node');
    const { caller, child } = await growthOf('python');
    const extra = (caller + child! - node.caller) / copy;
    const sizes = [copy, node.caller, caller, child!].map(megabytes);
    rows.push([`${whole(entries)} entries`, ...sizes, extra.toFixed(2)]);
  }
  const header = ['publishing', 'one copy, MB', 'Node', 'Python', 'its child', 'extra copies'];
  return table(header, rows);
}

await build({
  entryPoints: ['bench/python-peer.ts'],
  outdir: 'build',
  bundle: true,
  external: ['he-spmv'],
  platform: 'node',
  format: 'esm',
});
for (const part of flags.parts.split(',')) {
  if (!(part in PARTS)) throw new Error(`--parts: there is no ${part} among ${Object.keys(PARTS)}`);
  console.log(`${await PARTS[part as keyof typeof PARTS]()}\n`);
}
