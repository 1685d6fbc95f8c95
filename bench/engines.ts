// The engines side by side, on one thread: a warm chunk of one matrix, encryption and decryption.
// Usage: npm run bench:engines -- MATRIX [--rounds N]
import { parseArgs } from 'node:util';
import { readMatrix } from '../client/index.js';
import { toModel } from '../client/inputs/model.js';
import { boundsOf } from '../client/numbers/integers.js';
import { choosePlan, parametersForKeys } from '../client/numbers/planning.js';
import { loadAddon } from '../shared/he/engines/addon.js';
import type { Engine } from '../shared/he/engines/engine.js';
import { nativeEngine } from '../shared/he/engines/native.js';
import { sealEngine } from '../shared/he/engines/seal/evaluator.js';
import { createArithmetic } from '../shared/he/evaluate.js';
import { Meter } from '../shared/he/meter.js';
import { scaleBits } from '../shared/he/noise.js';
import { PUBLIC_KEY, type Numbers, type Party } from '../shared/he/parameters.js';
import { decrypt } from '../shared/he/secret/decrypt.js';
import { encrypt, type Encryption } from '../shared/he/secret/encrypt.js';
import { generateKeys } from '../shared/he/secret/keygen.js';
import { Stack } from '../shared/he/stack.js';
import { count } from '../shared/plan/cost.js';
import { place } from '../shared/plan/plan.js';
import { stepsOf } from '../shared/plan/tile.js';
import { table } from './tables.js';

const { values: flags, positionals } = parseArgs({
  options: { rounds: { type: 'string', default: '15' } },
  allowPositionals: true,
});
if (positionals.length !== 1) throw new Error('usage: npm run bench:engines -- MATRIX');
const model = toModel(await readMatrix(positionals[0]), {});

const addon = loadAddon();
const instructionSets = addon.instructionSets().split(' ');
const engines: Engine[] = [
  await sealEngine(),
  ...instructionSets.map((it) => nativeEngine(addon, it)),
];
const meter = new Meter();

/** Something to time. It does `times` of what its title names. */
interface Step {
  readonly title: string;
  readonly times: number;
  run(engine: Engine): Promise<unknown>;
}

/** Under default keys that the vector owner holds. No engine's time depends on the values. */
async function stepsFor(numbers: Numbers): Promise<Step[]> {
  const parameters = parametersForKeys('packed', boundsOf(numbers, {}));
  const paired = numbers === 'real';
  const brief = { layout: 'packed', sets: [parameters], paired, use: 'each later job' } as const;
  const { plan } = choosePlan(model, brief);
  const keys = await generateKeys({ parameters, steps: stepsOf(plan.blocks), paired }, meter);
  const { secretKey, publicKeys } = keys;
  const key = { keyId: numbers, parameters, publicKey: publicKeys.get(PUBLIC_KEY)! };

  const [chunk] = place(plan.blocks).chunks.toSorted(
    (a, b) => b.depth * b.block.stacks - a.depth * a.block.stacks,
  );
  const { block } = chunk;
  const stackOf = (party: Party, depth: number): Encryption => ({
    key: party === 'vector' ? { ...key, secretKey } : key,
    count: depth,
    slots: new Float64Array(depth * parameters.degree).map((_, at) => (at % 3) - 1),
    ...(paired && { scaleBits: scaleBits(party, 'vector'), imaginarySign: 1 }),
  });
  const vector = await encrypt(stackOf('vector', chunk.depth), meter);
  const stored: Uint8Array[][] = [];
  while (stored.length < block.stacks)
    stored.push(await encrypt(stackOf('matrix', chunk.depth), meter));
  const warm = new Map(engines.map((it) => [it, stored.map((parts) => new Stack(parts, true))]));
  const multiply = (engine: Engine): Promise<Uint8Array[]> => {
    const product = { ...key, holder: 'vector', keys: publicKeys, chunk, block, vector } as const;
    return createArithmetic(meter, engine).multiply({
      ...product,
      matrixStacks: warm.get(engine)!,
    });
  };

  const ciphertexts = await multiply(engines[0]);
  for (const engine of engines) {
    const same = Buffer.concat(await multiply(engine)).equals(Buffer.concat(ciphertexts));
    if (!same) throw new Error("an engine's partial is not SEAL's");
  }
  const counts = count([{ ...block, chunks: [chunk] }]);
  const switches = counts.relinearisations + counts.rotations;
  const encrypting = (title: string, encryption: Encryption): Step => ({
    title,
    times: encryption.count,
    run: (engine) => encrypt(encryption, meter, engine),
  });
  return [
    {
      title: `warm chunk: ${counts.matrixCiphertexts} products, ${switches} key switches`,
      times: 1,
      run: multiply,
    },
    encrypting('encode and encrypt, secret key', stackOf('vector', 8)),
    encrypting('encode and encrypt, public key', stackOf('matrix', 8)),
    {
      title: 'decrypt and decode',
      times: ciphertexts.length,
      run: (engine) => decrypt({ ...key, secretKey, ciphertexts, paired }, meter, engine),
    },
  ];
}

/** The least milliseconds on each engine. The engines take turns, so that drift hits all alike. */
async function measure({ run, times }: Step): Promise<number[]> {
  const least = engines.map(() => Infinity);
  for (let round = 0; round < Number(flags.rounds); round++) {
    for (const [index, engine] of engines.entries()) {
      const start = performance.now();
      await run(engine);
      least[index] = Math.min(least[index], (performance.now() - start) / times);
    }
  }
  return least;
}

const rows: string[][] = [];
for (const numbers of ['integer', 'real'] as const) {
  for (const step of await stepsFor(numbers)) {
    const [seal, ...native] = await measure(step);
    const cells = native.map((it) => `${it.toPrecision(3)} (${(seal / it).toFixed(1)}×)`);
    rows.push([`${numbers}s, ${step.title}`, seal.toPrecision(3), ...cells]);
  }
}
console.log(table(['milliseconds', 'SEAL', ...instructionSets], rows));
