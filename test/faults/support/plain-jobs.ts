/** Jobs whose "ciphertexts" are 16 plain doubles, in the real formats, for the real functions. */
import assert from 'node:assert/strict';
import { range } from '../../../shared/concurrency.js';
import { encodeDocument, sha256 } from '../../../shared/protocol/document.js';
import { names } from '../../../shared/protocol/names.js';
import { readParts, writeDocument, writeParts } from '../../../shared/protocol/objects.js';
import { MemoryStore } from './memory-store.js';

const SLOTS = 16;
/** Stands for the imaginary unit: no sum comes near it. */
const I = 2 ** 40;
const bytesOf = (slots) => new Uint8Array(Float64Array.from(slots).buffer);
const slotsOf = (bytes) => new Float64Array(new Uint8Array(bytes).buffer);
const total = (count, term) => range(count).reduce((sum, index) => sum + term(index), 0);

/** As under encryption, rotations wrap, and leave unfinished sums where no mask clears them. */
const plainArithmetic = {
  async multiply({ chunk: { height, width }, block, vector, matrixStacks }) {
    const { tile = 1 } = block;
    const products = matrixStacks.map(({ parts: stack }) => {
      const sum = new Float64Array(SLOTS);
      stack.forEach((bytes, level) => {
        const x = slotsOf(vector[level]);
        slotsOf(bytes).forEach((value, slot) => (sum[slot] += value * x[slot]));
      });
      return sum;
    });
    return range(block.stacks / tile).map((sum) => {
      const term = (slot, at) => products[sum * tile + (at % tile)][(slot + at * height) % SLOTS];
      return bytesOf(range(SLOTS).map((slot) => total(width, (at) => term(slot, at))));
    });
  },
  async maskAndSum(_parameters, terms) {
    const sum = new Float64Array(SLOTS);
    for (const { ciphertext, mask = SLOTS, imaginary } of terms) {
      slotsOf(ciphertext).forEach(
        (value, slot) => (sum[slot] += slot < mask ? value * (imaginary ? I : 1) : 0),
      );
    }
    return bytesOf(sum);
  },
  async startSum() {
    const totals = [];
    return {
      add(stack) {
        stack.forEach((bytes, level) => {
          totals[level] ??= new Float64Array(SLOTS);
          slotsOf(bytes).forEach((value, slot) => (totals[level][slot] += value));
        });
      },
      save: () => totals.map(bytesOf),
      [Symbol.dispose]: () => undefined,
    };
  },
};

/** The values of a matrix with these shares. Its scales are the first share's. */
export function sumOfShares(shares) {
  const add = (terms) =>
    Array.isArray(terms[0])
      ? terms[0].map((_, at) => add(terms.map((term) => term[at])))
      : total(terms.length, (at) => terms[at]);
  return { stacks: add(shares.map(({ stacks }) => stacks)), rowScales: shares[0].rowScales };
}

const PARAMETERS = { degree: 4096, moduli: [60, 49], resultLimbs: 1 };

function randomBlock(random, chunkCount, masked, paired) {
  const height = masked ? random.integer(2, 8) : 2 ** random.integer(0, 4);
  const chunks = range(chunkCount).map(() => {
    const lanes = masked ? random.integer(1, height) : height;
    return { height: lanes, width: Math.floor(SLOTS / lanes), depth: random.integer(1, 2) };
  });
  const tile = masked || height === SLOTS ? 1 : random.integer(1, 2);
  return {
    height,
    stacks: tile * random.integer(1, 2),
    masked,
    chunks,
    ...(tile > 1 && { tile }),
    ...(paired && { paired }),
  };
}

async function writeKeySet(store, scheme, salt) {
  const keyNames = ['relinearise', 'conjugate', ...range(5).map((bit) => `rotate-${2 ** bit}`)];
  const keyOf = (name) => Buffer.from(name + salt);
  const { bytes, digest: keyId } = encodeDocument(undefined, {
    holder: 'matrix',
    layout: 'packed',
    parameters: { ...PARAMETERS, scheme, plainModulus: scheme === 'ckks' ? '0' : '40961' },
    keys: Object.fromEntries(keyNames.map((name) => [name, sha256(keyOf(name))])),
  });
  for (const name of keyNames) {
    await writeParts(store, { name: names.key(keyId, name), keyId }, [keyOf(name)]);
  }
  await store.put(names.keySet(keyId), bytes);
  return keyId;
}

/** The first slots of each sum in each block, taken straight from the values. */
function plainProduct({ blocks, chunks, paired }, { stacks, rowScales }, { x, scale }) {
  const expected = blocks.map(({ height, stacks, tile = 1 }) =>
    range(stacks / tile).map(() => Array(height * tile).fill(0)),
  );
  chunks.forEach(({ block, height, width, depth }, index) =>
    stacks[index].forEach((values, stack) => {
      const { tile = 1 } = blocks[block];
      for (let slot = 0; slot < height * width; slot++) {
        const member = (Math.floor(slot / height) - stack) & (tile - 1);
        expected[block][Math.floor(stack / tile)][member * height + (slot % height)] += total(
          depth,
          (at) => values[at][slot] * x[index][at][slot],
        );
      }
    }),
  );
  rowScales.forEach((scales, block) => {
    const sums = expected[block];
    const exponents = scales.map((row) => sums[0].map((_, lane) => row[lane] + scale[lane]));
    expected[block] = paired
      ? sums.map((sum, at) => sum.map((value, lane) => value + I * exponents[at][lane]))
      : [...sums, ...exponents];
  });
  return expected;
}

/** A key set and the shape of a matrix with `chunkCounts[b]` chunks in block b, and ways to fill it. */
export async function plainMatrix(random, chunkCounts, scheme = undefined, manifest = {}) {
  scheme ??= ['bgv', 'bfv', 'ckks'][random.integer(0, 2)];
  const store = new MemoryStore();
  const newId = () => sha256(String(random.next())).slice(0, 32);
  const [keyId, matrixId] = [await writeKeySet(store, scheme, newId()), newId()];
  const bind = (name) => ({ name, keyId, matrixId });
  // No value is zero, so that a chunk left out or counted twice changes a sum.
  const write = async (into, name, count) => {
    const values = range(count).map(() => range(SLOTS).map(() => random.integer(1, 99)));
    await writeParts(into, bind(name), values.map(bytesOf));
    return values;
  };
  const scaled = scheme === 'ckks';
  const paired = scaled && random.next() < 0.5;
  const blocks = chunkCounts.map((count) => randomBlock(random, count, scheme === 'bfv', paired));
  const chunks = blocks.flatMap((block, at) => block.chunks.map((it) => ({ ...it, block: at })));
  await writeDocument(store, names.matrix(matrixId), { keyId, blocks, ...manifest });

  return {
    ...{ store, keyId, matrixId, newId, arithmetic: plainArithmetic },
    writeValues: async (into, folder = matrixId) => ({
      stacks: await Promise.all(
        chunks.map(({ block, depth }, index) =>
          Promise.all(
            range(blocks[block].stacks).map((stack) =>
              write(into, names.matrixStack(folder, index, stack), depth),
            ),
          ),
        ),
      ),
      rowScales: await Promise.all(
        (scaled ? blocks : []).map(({ stacks, tile = 1 }, at) =>
          write(into, names.matrixScales(folder, at), stacks / tile),
        ),
      ),
    }),
    async writeJob(into, jobId) {
      const x = await Promise.all(
        chunks.map(({ depth }, index) => write(into, names.vectorStack(jobId, index), depth)),
      );
      const [scale] = scaled ? await write(into, names.vectorScale(jobId), 1) : [];
      await writeDocument(into, names.request(jobId), {
        keyId,
        matrixId,
        chunkCount: chunks.length,
      });
      return { x, scale };
    },
    /** A partial of the first chunk, such as a job has that the first release began. */
    plantPartial: (into, jobId) =>
      write(into, names.partial(jobId, 0), blocks[0].stacks / (blocks[0].tile ?? 1)),
    /** Compares a job's stored result, or only some blocks of it, with the plain product. */
    async check(finished, jobId, values, vector, wanted = range(blocks.length)) {
      const expected = plainProduct({ blocks, chunks, paired }, values, vector);
      for (const block of wanted) {
        const sums = expected[block];
        const parts = await readParts(finished, bind(names.resultBlock(jobId, block)), sums.length);
        const found = parts.map((part) => [...slotsOf(part).subarray(0, sums[0].length)]);
        assert.deepEqual(found, sums, `a wrong result in block ${block}`);
      }
    },
  };
}

/** One such matrix, and `jobCount` submitted jobs on it. */
export async function plainJobs(random, chunkCounts, jobCount = 1, scheme = undefined) {
  const matrix = await plainMatrix(random, chunkCounts, scheme);
  const { store, keyId, matrixId, arithmetic } = matrix;
  const values = await matrix.writeValues(store);
  const jobs = [];
  for (const jobId of range(jobCount).map(matrix.newId)) {
    const vector = await matrix.writeJob(store, jobId);
    jobs.push({ jobId, check: (finished) => matrix.check(finished, jobId, values, vector) });
  }
  return { objects: store.objects, arithmetic, jobs, keyId, matrixId };
}
