import { checkPrimeSync } from 'node:crypto';
import * as z from 'zod/mini';
import type { Block } from '../plan/plan.js';
import { LIMITS } from './limits.js';
import { ID_PATTERN } from './names.js';

const between = (least: number, most: number): z.ZodMiniNumberFormat =>
  z.int().check(z.gte(least), z.lte(most));
const keyId = z.string().check(z.regex(ID_PATTERN.key));
const matrixId = z.string().check(z.regex(ID_PATTERN.matrix));
const decimal = z.string().check(z.regex(/^\d{1,19}$/, { abort: true }));

/** Stops at the first bad item. z.array describes them all, and overflows the stack on very many. */
function listOf<T>(item: z.ZodMiniType<T>): z.ZodMiniType<T[]> {
  return z.transform((input: unknown, { issues }) => {
    const items: T[] = [];
    for (const value of Array.isArray(input) ? input : []) {
      const parsed = item.safeParse(value);
      if (!parsed.success) break;
      items.push(parsed.data);
    }
    if (!Array.isArray(input) || items.length < input.length) {
      issues.push({ code: 'custom', input });
    }
    return items;
  });
}

const MAX_SLOTS = 16_384;

/** SEAL gives integer slots only for a prime t ≡ 1 (mod 2N) of up to 60 bits. */
function givesSlots(t: bigint, degree: number): boolean {
  return t < 2n ** 60n && t % BigInt(2 * degree) === 1n && checkPrimeSync(t);
}

const parametersSchema = z
  .object({
    scheme: z.enum(['bgv', 'bfv', 'ckks']),
    degree: z.literal([4096, 8192, MAX_SLOTS]),
    moduli: z.readonly(z.array(between(17, 60)).check(z.minLength(2), z.maxLength(8))),
    plainModulus: decimal,
    resultLimbs: between(1, 7),
  })
  .check(
    z.refine(({ moduli, resultLimbs }) => resultLimbs < moduli.length),
    z.refine(({ scheme, degree, plainModulus }) =>
      scheme === 'ckks' ? plainModulus === '0' : givesSlots(BigInt(plainModulus), degree),
    ),
  );

export const keySetSchema = z.object({
  holder: z.enum(['matrix', 'vector']),
  layout: z.enum(['packed', 'paper']),
  parameters: parametersSchema,
  /** For integers: the most that a row's magnitudes may add up to, and the most for |x|. */
  bounds: z.optional(z.object({ rowSum: decimal, vector: decimal })),
  /** The SHA-256 of each public key, by name. */
  keys: z.record(z.string().check(z.regex(/^[a-z0-9-]{1,32}$/)), keyId),
});
export type KeySetManifest = z.infer<typeof keySetSchema>;

const chunkSchema = z
  .object({ height: between(1, MAX_SLOTS), width: between(1, MAX_SLOTS), depth: between(1, 256) })
  .check(z.refine(({ height, width }) => height * width <= MAX_SLOTS));

const blockSchema = z
  .object({
    height: between(1, MAX_SLOTS),
    stacks: between(1, 1024),
    masked: z.boolean(),
    tile: z.optional(between(2, 1024)),
    swapped: z.optional(z.literal(true)),
    paired: z.optional(z.literal(true)),
    chunks: listOf(chunkSchema),
  })
  .check(
    z.refine(({ chunks }) => chunks.length > 0),
    z.refine(
      ({ tile, stacks, masked, chunks }) =>
        !tile ||
        (!masked &&
          !(tile & (tile - 1)) &&
          stacks % tile === 0 &&
          chunks.every(({ width }) => width % tile === 0)),
    ),
    // Only a mask keeps a lower chunk's sums out of the lanes above it.
    z.refine(({ height, masked, chunks }) =>
      chunks.every((chunk) => (masked ? chunk.height <= height : chunk.height === height)),
    ),
  );

export const blocksSchema: z.ZodMiniType<readonly Block[]> = listOf(blockSchema).check(
  z.refine((blocks) => blocks.reduce((sum, it) => sum + it.chunks.length, 0) <= LIMITS.chunks),
);

export const vectorsPerJobSchema = z.optional(between(2, LIMITS.jobVectors));

export const quotaSchema = z.optional(between(1, LIMITS.quota));

export const ownersSchema = between(2, LIMITS.owners);

export const matrixSchema = z.object({
  keyId,
  blocks: blocksSchema,
  vectorsPerJob: vectorsPerJobSchema,
  /** Set if the matrix is a sum of shares. No revision can change it. */
  owners: z.optional(ownersSchema),
  /** The first one. The ledger's latest revision outranks it. */
  quota: quotaSchema,
});

export const requestSchema = z.object({
  keyId,
  matrixId,
  chunkCount: between(0, LIMITS.chunks),
  /** How many it holds, if its matrix takes several vectors in a job. */
  vectors: z.optional(between(1, LIMITS.jobVectors)),
});
export type Request = z.infer<typeof requestSchema>;

/** Retries and group markers say all with their names. */
export const markerSchema = z.object({});

/** The mark of a finished job. The functions of earlier releases left it empty. */
export const doneSchema = z.object({
  /** The matrix's revision when the job was admitted. */
  revision: z.optional(z.int().check(z.gte(0))),
  /** The id of the values that it used, unless they are a single owner's first. */
  upload: z.optional(matrixId),
});

export const MAX_CAUSE_LENGTH = 1000;

/** A job's failure, or the note that one delivery left. */
export const causeSchema = z.object({
  code: z.string().check(z.regex(/^[A-Z_]{1,40}$/)),
  message: z.string().check(z.maxLength(MAX_CAUSE_LENGTH)),
});
export type Cause = z.infer<typeof causeSchema>;
