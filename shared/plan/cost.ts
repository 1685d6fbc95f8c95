import { sumsOf, type Block } from './plan.js';
import { rotationsOf } from './tile.js';

/** What the planner needs to know of a key set. */
export interface Target {
  /** Slots per ciphertext, for one vector of a job. */
  readonly slots: number;
  /** Rotations wrap inside a row of slots, and integers have two. */
  readonly slotRows: 1 | 2;
  readonly paired: boolean;
  /** Ciphertexts per stack, and in all the matrix stacks of a chunk. */
  readonly maxDepth: number;
  readonly maxChunk: number;
  /** Whether the noise allows `depth` ciphertexts in so many chunks, each folded `width` times. */
  fits(width: number, depth: number, chunks: number): boolean;
  readonly prices: Prices;
}

/** Milliseconds for one of each. Only their ratios steer the planner. */
export interface Prices {
  readonly vectorCiphertext: number;
  readonly matrixCiphertext: number;
  /** A rotation or a relinearisation. */
  readonly keySwitch: number;
  readonly chunk: number;
  readonly partial: number;
  readonly resultCiphertext: number;
}

/** A plan is made for this many jobs on one machine, or for a matrix that stays published. */
export type Use = number | 'each later job';

/** What the engine's times depend on. */
export interface Ring {
  readonly degree: number;
  readonly limbs: number;
}

/** The vector owner's uplink, by which a published matrix is planned. */
export const UPLOAD_MEGABITS = 100;

/** A Lambda reads S3 at roughly this rate over one connection. */
export const CLOUD_MEGABITS = 720;

/** Functions work side by side and during the next upload, so their work counts for this share. */
const OVERLAP = 0.7;

/** A function call with its five or so requests to S3, in milliseconds. */
export const CLOUD_CALL = 30;
const EMBEDDED_CALL = 1.5;

/**
 * The engine's time goes into transforms over `limbs` primes, and one more where a public or
 * switching key is used. The factors are milliseconds per prime at degree 8192, on the native engine
 * with AVX2, which is what Lambda has. Every machine uses them, so a matrix has one plan everywhere.
 */
function engineTimes({ degree, limbs }: Ring): Record<Step, number> {
  const size = degree / 8192;
  return {
    publicEncrypt: 0.75 * (limbs + 1) * size,
    secretEncryptAndLoad: 0.7 * limbs * size,
    // Digests and copies, on the way into the store and out of it.
    copy: 0.3 * limbs * size,
    multiply: 0.12 * limbs * size,
    keySwitch: 0.125 * (limbs + 1) * (limbs + 2) * size,
    switchDown: 0.35 * limbs * size,
    decrypt: 0.9 * size,
  };
}

type Step =
  | 'publicEncrypt'
  | 'secretEncryptAndLoad'
  | 'copy'
  | 'multiply'
  | 'keySwitch'
  | 'switchDown'
  | 'decrypt';

export function transferTime(bytes: number, megabits: number): number {
  return (8 * bytes) / (1000 * megabits);
}

/** Of a whole ciphertext. A seeded one takes half. */
function transfer(degree: number, limbs: number, megabits: number): number {
  return transferTime(16 * degree * limbs, megabits);
}

/** The functions' share of a job on AWS, none of them warm. */
export function cloudPrices(ring: Ring): Prices {
  const time = engineTimes(ring);
  const read = transfer(ring.degree, ring.limbs, CLOUD_MEGABITS);
  return {
    vectorCiphertext: read,
    matrixCiphertext: time.multiply + read,
    keySwitch: time.keySwitch,
    chunk: CLOUD_CALL,
    partial: time.switchDown,
    resultCiphertext: transfer(ring.degree, 1, CLOUD_MEGABITS),
  };
}

export function pricesFor(ring: Ring, use: Use): Prices {
  const time = engineTimes(ring);
  if (use !== 'each later job') {
    return {
      vectorCiphertext: time.publicEncrypt + time.copy,
      matrixCiphertext: (time.secretEncryptAndLoad + time.copy / 2) / use + time.multiply,
      keySwitch: time.keySwitch,
      chunk: EMBEDDED_CALL,
      partial: time.switchDown,
      resultCiphertext: time.decrypt,
    };
  }
  const cloud = cloudPrices(ring);
  const moved = transfer(ring.degree, ring.limbs, UPLOAD_MEGABITS) + cloud.vectorCiphertext;
  const fetched = transfer(ring.degree, 1, UPLOAD_MEGABITS) + cloud.resultCiphertext;
  return {
    ...cloud,
    // The mean of both holders' prices, so that one plan, the one inspect shows, serves either.
    vectorCiphertext: (time.publicEncrypt + moved + time.secretEncryptAndLoad + moved / 2) / 2,
    // A warm function has the matrix loaded.
    matrixCiphertext: time.multiply,
    keySwitch: time.keySwitch * OVERLAP,
    chunk: cloud.chunk * OVERLAP,
    resultCiphertext: time.decrypt + fetched,
  };
}

export interface Counts {
  readonly chunks: number;
  readonly matrixCiphertexts: number;
  readonly vectorCiphertexts: number;
  readonly partials: number;
  readonly resultCiphertexts: number;
  /** One for each matrix stack. */
  readonly relinearisations: number;
  /** Keyed rotations, conjugations among them. A step that is no power of two takes several. */
  readonly rotations: number;
}

export function count(blocks: readonly Block[]): Counts {
  let [chunks, matrixCiphertexts, vectorCiphertexts] = [0, 0, 0];
  let [partials, resultCiphertexts, relinearisations, rotations] = [0, 0, 0, 0];
  for (const block of blocks) {
    const sums = sumsOf(block);
    resultCiphertexts += sums;
    for (const chunk of block.chunks) {
      chunks += 1;
      partials += sums;
      relinearisations += block.stacks;
      vectorCiphertexts += chunk.depth;
      matrixCiphertexts += chunk.depth * block.stacks;
      rotations += (rotationsOf(chunk, block).length + (block.paired ? 1 : 0)) * sums;
    }
  }
  return {
    chunks,
    matrixCiphertexts,
    vectorCiphertexts,
    partials,
    resultCiphertexts,
    relinearisations,
    rotations,
  };
}

export function costOf(counts: Counts, prices: Prices): number {
  return (
    counts.vectorCiphertexts * prices.vectorCiphertext +
    counts.matrixCiphertexts * prices.matrixCiphertext +
    (counts.rotations + counts.relinearisations) * prices.keySwitch +
    counts.chunks * prices.chunk +
    counts.partials * prices.partial +
    counts.resultCiphertexts * prices.resultCiphertext
  );
}
