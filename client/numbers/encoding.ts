import { range } from '../../shared/concurrency.js';
import type { Decrypted } from '../../shared/he/secret/decrypt.js';
import type { Encryption } from '../../shared/he/secret/encrypt.js';
import { gatherMatrix, reorganiseVectors } from '../../shared/plan/gather.js';
import { place, sumsOf, type Block, type Plan, type Shares } from '../../shared/plan/plan.js';
import { names } from '../../shared/protocol/names.js';
import type { Csr, Values } from '../../shared/sparse/csr.js';
import type { NamedVector } from '../inputs/batch.js';
import type { Model } from '../inputs/model.js';
import { SparseVector, toDense, withOne, zerosLike, type Vector } from '../inputs/vector.js';

export type Warn = (message: string) => void;

/** One kind of numbers under one key set: the way from data to slots, and from slots to y. */
export interface Encoding {
  /** Whether new plans put two values in a slot. */
  readonly paired: boolean;
  checkMatrix(model: Model, shares: Shares | undefined, warn: Warn): void;
  checkVectors(batch: readonly NamedVector[], plan: Plan, warn: Warn): void;
  /** `folder` is the part of the objects' names that follows matrices/. */
  matrixUploads(folder: string, plan: Plan, matrix: Csr): Upload[];
  /** The vectors of one job, with a value for each column of the plan. See `jobUploads`. */
  vectorUploads(jobId: string, plan: Plan, vectors: readonly Values[]): Upload[];
  /** Ciphertexts in a result block. */
  partsOf(block: Block): number;
  readonly Result: new (length: number) => Values;
  /** Takes the decrypted parts of one sum. Undefined if they are no valid result. */
  decode(parts: readonly Decrypted[], block: Block): Sum | undefined;
}

/** What the first slots of a sum hold. */
export interface Sum {
  /** Undefined if the slot holds no valid result. Infinite if a double cannot hold it. */
  valueAt(slot: number): number | bigint | undefined;
  isZero(slot: number): boolean;
}

/** One stored object of `count` ciphertexts. Its slots are made only when its turn comes. */
export interface Upload extends Omit<Encryption, 'key' | 'slots'> {
  readonly name: string;
  slots(): Values;
}

export function matrixStacks(folder: string, plan: Plan, matrix: Csr): Upload[] {
  return place(plan.blocks).chunks.flatMap((chunk) =>
    range(sumsOf(chunk.block)).flatMap((sum) => {
      const { tile = 1 } = chunk.block;
      // A tile's stacks are gathered together, and each is let go when it has had its turn.
      let stacks: (Values | undefined)[] | undefined;
      return range(tile).map((stack) => ({
        name: names.matrixStack(folder, chunk.index, sum * tile + stack),
        count: chunk.depth,
        slots() {
          stacks ??= gatherMatrix(plan, chunk, sum, matrix);
          const slots = stacks[stack]!;
          stacks[stack] = undefined;
          return slots;
        },
      }));
    }),
  );
}

export function vectorStacks(jobId: string, plan: Plan, vectors: readonly Values[]): Upload[] {
  return place(plan.blocks).chunks.map((chunk) => ({
    name: names.vectorStack(jobId, chunk.index),
    count: chunk.depth,
    slots: () => reorganiseVectors(plan, chunk, vectors),
  }));
}

/** The objects that hold the vectors of one job. */
export function jobUploads(
  encoding: Encoding,
  jobId: string,
  plan: Plan,
  given: readonly Vector[],
): Upload[] {
  const vectors = plan.biased ? given.map(withOne) : given;
  if (!vectors.every((x) => x instanceof SparseVector)) {
    return encoding.vectorUploads(jobId, plan, vectors.map(toDense));
  }
  // Sparse vectors are never spread to their full length. The columns in which any of them has a
  // value are numbered from 1, and every other column reads the zero at place 0.
  const places = new Uint32Array(plan.gathers.columnCount);
  let columnCount = 1;
  for (const { indices } of vectors) {
    for (const column of indices) places[column] ||= columnCount++;
  }
  const short = vectors.map(({ indices, values }) => {
    const x = zerosLike(values, columnCount);
    indices.forEach((column, stored) => (x[places[column]] = values[stored]));
    return x;
  });
  const columnIndices = plan.gathers.columnIndices.map((column) => places[column]);
  const gathers = { ...plan.gathers, columnCount, columnIndices };
  return encoding.vectorUploads(jobId, { ...plan, gathers }, short);
}
