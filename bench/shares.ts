// npm run bench:shares -- [MATRIX] [--parts warm,cold] [--rounds N]
// What several owners cost beside one: in a warm job, and in a cold function.
import { rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { parseArgs } from 'node:util';
import { build } from 'esbuild';
import { startCall } from '../client/hosts/call.js';
import { DirectoryStore } from '../client/hosts/embedded/directory-store.js';
import { openMatrix, readMatrix, result, retry, type OpenMatrix } from '../client/index.js';
import { newJobs } from '../client/jobs/outbox.js';
import { loadOwner } from '../client/roles/owner.js';
import { uploadVectors, writeRequest } from '../client/roles/vector-owner.js';
import { createEnvironment } from '../functions/environment.js';
import { runTask } from '../functions/run-task.js';
import { engineName } from '../shared/he/engines/choose.js';
import { ciphertextBytes, limbCount } from '../shared/he/parameters.js';
import { place } from '../shared/plan/plan.js';
import { names, PREFIX } from '../shared/protocol/names.js';
import { readKeySet } from '../shared/protocol/objects.js';
import type { SparsePattern } from '../shared/sparse/csr.js';
import type { ColdCall } from './cold-multiply.js';
import { publishEqualShares, type EqualShares } from './equal-shares.js';
import { band, dense, withValues } from './generate.js';
import { runNode } from './processes.js';
import { median, megabytes, seconds, table, whole } from './tables.js';

const PARTS = { warm, cold };
const NUMBERS = ['integer', 'real'] as const;
const MIB = 2 ** 20;

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    parts: { type: 'string', default: Object.keys(PARTS).join() },
    rounds: { type: 'string', default: '200' },
  },
});

/** Every object that anything in this process reads from a directory or writes to one meanwhile. */
async function bytesMoved(act: () => Promise<void>): Promise<number> {
  const { prototype } = DirectoryStore;
  const { get, tail, put } = Object.getOwnPropertyDescriptors(prototype);
  let total = 0;
  const counted = <T extends Uint8Array | undefined>(bytes: T): T => {
    total += bytes?.length ?? 0;
    return bytes;
  };
  prototype.get = async function (...args) {
    return counted(await get.value!.apply(this, args));
  };
  prototype.tail = async function (...args) {
    return counted(await tail.value!.apply(this, args));
  };
  prototype.put = function (name, bytes) {
    return put.value!.call(this, name, counted(bytes));
  };
  await act().finally(() => Object.defineProperties(prototype, { get, tail, put }));
  return total;
}

interface WarmSide {
  readonly owners: number;
  readonly shares: EqualShares;
  readonly matrix: OpenMatrix;
  readonly cpuMilliseconds: number[];
}

async function warm(): Promise<void> {
  const [path] = positionals;
  const sparse = path ? await readMatrix(path) : band(3242, 45);
  const cases: [string, SparsePattern, boolean][] = [
    [path ? basename(path).replace(/\..*/, '') : 'band', sparse, false],
    ['hidden 512 × 512', dense(512, 512), true],
  ];
  const rows: string[][] = [];
  for (const [title, pattern, hidePattern] of cases) {
    for (const numbers of NUMBERS) {
      const problem = withValues(pattern, numbers);
      const sides: WarmSide[] = [];
      for (const owners of [1, 2, 16]) {
        const shares = await publishEqualShares(problem, { numbers, owners, hidePattern });
        const matrix = await openMatrix({ ...shares.options, onWarning: () => {} });
        sides.push({ owners, shares, matrix, cpuMilliseconds: [] });
      }
      // The sides take turns, in an order that rotates. The first rounds warm them up.
      for (let round = -2; round < Number(flags.rounds); round++) {
        for (const { shares, matrix, cpuMilliseconds } of sides.map((_, at) =>
          sides.at((at + round) % sides.length)!,
        )) {
          const before = process.cpuUsage();
          const y = await matrix.multiply(problem.x);
          const { user, system } = process.cpuUsage(before);
          if (round >= 0) cpuMilliseconds.push((user + system) / 1000);
          shares.check(y);
        }
      }
      const bytes: number[] = [];
      for (const { owners, shares, matrix, cpuMilliseconds } of sides) {
        // Unlike multiply, these two take every object through the directory.
        const job = async (): Promise<void> =>
          shares.check(await matrix.result(await matrix.submit(problem.x)));
        bytes.push(await bytesMoved(job));
        const ratios = cpuMilliseconds.map((it, round) => it / sides[0].cpuMilliseconds[round]);
        rows.push([
          ...[`${title}, ${numbers}s`, String(owners)],
          ...[whole(bytes.at(-1)!), whole(bytes.at(-1)! - bytes[0])],
          ...[median(cpuMilliseconds).toFixed(1), `${median(ratios).toFixed(2)}×`],
        ]);
        await matrix.close();
        shares[Symbol.dispose]();
      }
    }
  }
  const header = ['warm job', 'owners', 'bytes', 'more than one owner', 'CPU, ms', 'to one owner'];
  console.log(`On ${engineName()}:\n\n${table(header, rows)}\n`);
}

/** Uploads a job and has it admitted, but runs none of its chunks. */
async function admitJob(
  { store, pattern, options }: EqualShares,
  x: Float64Array,
): Promise<string> {
  const owner = await loadOwner(
    'vector',
    store,
    await readKeySet(store, pattern.keyId),
    options.keys,
  );
  const [job] = newJobs([[x]]);
  using call = startCall(store, 0, options);
  await uploadVectors(call, owner, pattern, [job]);
  await writeRequest(store, pattern, job, false);
  const environment = createEnvironment(store, { send: async () => undefined });
  await runTask({ step: 'dispatch', jobId: job.jobId, attempt: 0 }, environment);
  return job.jobId;
}

/** With its pattern hidden, a square matrix of each size is one chunk, the largest for so many owners. */
const LARGEST_CHUNKS = [
  { owners: 16, size: 2048, shareMebibytes: 128 },
  { owners: 64, size: 1024, shareMebibytes: 32 },
];

async function cold(): Promise<void> {
  await build({
    entryPoints: ['bench/cold-multiply.ts', 'bench/peak.ts'],
    outdir: 'build',
    bundle: true,
    packages: 'external',
    platform: 'node',
    target: 'node20',
    format: 'esm',
  });
  const engines = engineName() === 'seal' ? ['seal'] : ['native', 'seal'];
  const rows: string[][] = [];
  for (const numbers of NUMBERS) {
    for (const { owners, size, shareMebibytes } of LARGEST_CHUNKS) {
      const problem = withValues(dense(size, size), numbers);
      using shares = await publishEqualShares(problem, { numbers, owners, hidePattern: true });
      const { options, store, pattern } = shares;
      const { parameters } = await readKeySet(store, pattern.keyId);
      const [{ depth, block }] = place(pattern.plan.blocks).chunks;
      const bytes =
        depth * block.stacks * ciphertextBytes(parameters, limbCount(parameters), false);
      if (bytes !== shareMebibytes * MIB)
        throw new Error('the chunk is not the largest; change its size');

      const jobId = await admitJob(shares, problem.x);
      for (const engine of engines) {
        // This process has chosen its own engine already.
        process.env.HE_SPMV_ENGINE = engine;
        const { output, milliseconds, peakBytes } = runNode(
          'build/cold-multiply.js',
          options.store,
          jobId,
        );
        if (!(await store.has(names.partial(jobId, 0)))) throw new Error('multiply has failed');
        await retry(jobId, { store: options.store, threads: 1 });
        shares.check(await result(jobId, options));
        for (const prefix of [PREFIX.partials, PREFIX.results]) {
          rmSync(join(options.store, prefix), { recursive: true });
        }
        const call: ColdCall = JSON.parse(output);
        rows.push([
          ...[`${numbers}s, ${call.engine}`, String(owners), whole(owners * shareMebibytes)],
          ...[seconds(call.cpuMilliseconds), seconds(milliseconds), megabytes(peakBytes)],
        ]);
      }
    }
  }
  const header = ['cold function', 'owners', 'matrix read, MiB', 'CPU, s', 'wall, s', 'peak, MB'];
  console.log(
    table(
      header,
      rows.toSorted(([one], [other]) => one.localeCompare(other)),
    ),
  );
}

for (const part of flags.parts.split(',')) {
  if (!(part in PARTS)) throw new Error(`--parts: there is no ${part}`);
  await PARTS[part as keyof typeof PARTS]();
}
