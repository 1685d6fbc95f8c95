// npm run bench:open -- [FOLDER] [--only NAME,NAME] [--parts small,share,threads,memory]
//                       [--rounds N] [--calls N] [--against CHECKOUT]
// What surrounds the engine in an open matrix. CHECKOUT is another version, built, to compare with.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { build } from 'esbuild';
import { readMatrix, type Numbers } from '../client/index.js';
import type { SparsePattern } from '../shared/sparse/csr.js';
import { band, dense, scattered, withValues } from './generate.js';
import type { Answer, Order, Setting } from './open-client.js';
import { matrixFiles, writeProblem } from './problem.js';
import { median, megabytes, table, whole } from './tables.js';

const PARTS = { small, share, threads, memory };
const NUMBERS = ['integer', 'real'] as const;

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    parts: { type: 'string', default: Object.keys(PARTS).join() },
    only: { type: 'string' },
    rounds: { type: 'string', default: '5' },
    calls: { type: 'string', default: '10000' },
    against: { type: 'string' },
  },
});

const matrices = new Map<string, SparsePattern>();
for (const { name, path } of matrixFiles(positionals)) {
  if (flags.only?.split(',').includes(name) ?? true) matrices.set(name, await readMatrix(path));
}
if (matrices.size === 0 && flags.only) throw new Error(`--only: there is no ${flags.only}`);
if (matrices.size === 0) matrices.set('band', band(9506, 79));

interface Client extends AsyncDisposable {
  ask(call: Order['call'], count: number): Promise<Answer>;
}

async function start(
  pattern: SparsePattern,
  numbers: Numbers,
  { threads = 1, checkout = '.' }: { threads?: number; checkout?: string } = {},
): Promise<Client> {
  const directory = mkdtempSync(join(tmpdir(), 'he-spmv-bench-'));
  writeProblem(directory, withValues(pattern, numbers));
  const library = pathToFileURL(resolve(checkout, 'dist/index.js')).href;
  const setting: Setting = { library, directory, numbers, threads };
  const child = fork('build/open-client.js', [JSON.stringify(setting)], {
    execArgv: ['--expose-gc'],
  });
  const exit = once(child, 'exit');
  const reply = async (): Promise<Answer> => {
    const [answer] = await Promise.race([once(child, 'message'), exit.then(() => [])]);
    if (!answer) throw new Error('the measured process has failed');
    return answer;
  };
  await reply();
  return {
    ask(call, count) {
      child.send({ call, count });
      return reply();
    },
    async [Symbol.asyncDispose]() {
      child.kill();
      await exit;
      rmSync(directory, { recursive: true });
    },
  };
}

/** The sides take turns, so that a drift of the machine's speed treats them alike. */
async function inRounds(...sides: (() => Promise<Answer>)[]): Promise<Answer[][]> {
  const rounds: Answer[][] = [];
  for (let round = 0; round <= Number(flags.rounds); round++) {
    rounds.push([]);
    for (const side of sides) rounds[round].push(await side());
  }
  // The first only warms up.
  return rounds.slice(1);
}

const middle = (rounds: Answer[][], figure: (round: Answer[]) => number, digits = 2): string =>
  median(rounds.map(figure)).toFixed(digits);

async function small(): Promise<string> {
  const rows: string[][] = [];
  const calls = { open: 'an open matrix', separate: 'submit and result', whole: 'multiply' };
  const patterns = Object.entries({ tridiagonal: band(100, 1), dense: dense(100, 100) });
  const cases = patterns.flatMap((named) => NUMBERS.map((numbers) => [...named, numbers] as const));
  for (const [name, pattern, numbers] of cases) {
    await using ours = await start(pattern, numbers);
    await using theirs = flags.against
      ? await start(pattern, numbers, { checkout: flags.against })
      : undefined;
    for (const call of ['open', 'separate', 'whole'] as const) {
      const rounds = await inRounds(
        () => ours.ask(call, 20),
        ...(theirs ? [() => theirs.ask(call === 'open' ? 'separate' : call, 20)] : []),
      );
      const times = (['wall', 'cpu'] as const).flatMap((clock) => [
        middle(rounds, ([it]) => it[clock]),
        theirs ? `${middle(rounds, ([it, other]) => other[clock] / it[clock], 1)}×` : '',
      ]);
      rows.push([`${name}, ${calls[call]}, ${numbers}s`, ...times]);
    }
  }
  return table(['100 × 100', 'ms', 'as fast as --against', 'CPU ms', 'the same'], rows);
}

async function share(): Promise<string> {
  const rows: string[][] = [];
  for (const [name, pattern] of matrices) {
    for (const numbers of NUMBERS) {
      await using client = await start(pattern, numbers);
      const rounds = await inRounds(() => client.ask('open', 10));
      rows.push([
        `${name}, ${numbers}s`,
        ...(['wall', 'engine', 'digests'] as const).map((it) => middle(rounds, ([a]) => a[it], 1)),
        middle(rounds, ([it]) => (100 * (it.engine + it.digests)) / it.wall, 0),
      ]);
    }
  }
  return table(['a further vector', 'ms', 'engine, ms', 'digests, ms', 'both, %'], rows);
}

async function threads(): Promise<string> {
  const rows: string[][] = [];
  for (const [name, pattern] of matrices) {
    await using one = await start(pattern, 'integer');
    await using other = await start(pattern, 'integer');
    await using two = await start(pattern, 'integer', { threads: 2 });
    await one.ask('open', 2);
    // About two seconds of work on one thread.
    const half = Math.max(4, Math.round(1000 / (await one.ask('open', 3)).wall));
    const apart = async (): Promise<Answer> => {
      const [left, right] = await Promise.all([one, other].map((it) => it.ask('batch', half)));
      const wall = Math.max(left.wall, right.wall) / 2;
      return { ...left, wall, cpu: (left.cpu + right.cpu) / 2 };
    };
    const rounds = await inRounds(
      () => one.ask('batch', 2 * half),
      () => two.ask('batch', 2 * half),
      apart,
    );
    rows.push([
      `${name}, ${2 * half} vectors`,
      `${middle(rounds, ([alone, threaded]) => alone.wall / threaded.wall)}×`,
      `${middle(rounds, ([alone, , processes]) => alone.wall / processes.wall)}×`,
      middle(rounds, ([, threaded, processes]) => processes.wall / threaded.wall),
      middle(rounds, ([, threaded, processes]) => processes.cpu / threaded.cpu),
    ]);
  }
  return table(['a batch', 'two threads', 'two processes', 'their ratio', 'by CPU time'], rows);
}

async function memory(): Promise<string> {
  const step = Math.ceil(Number(flags.calls) / 5);
  const rows: string[][] = [];
  for (const call of ['open', 'separate', 'whole', 'keygen'] as const) {
    await using client = await start(scattered(100, 1), 'integer');
    const row: string[] = [call];
    while (row.length <= 5) row.push(megabytes((await client.ask(call, step)).memory));
    rows.push(row);
  }
  return table(['resident MB after', ...[1, 2, 3, 4, 5].map((it) => whole(it * step))], rows);
}

await build({
  entryPoints: ['bench/open-client.ts'],
  outdir: 'build',
  bundle: true,
  platform: 'node',
  format: 'esm',
});
for (const part of flags.parts.split(',')) {
  if (!(part in PARTS)) throw new Error(`--parts: there is no ${part} among ${Object.keys(PARTS)}`);
  console.log(`${await PARTS[part as keyof typeof PARTS]()}\n`);
}
