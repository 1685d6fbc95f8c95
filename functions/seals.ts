/**
 * Whoever may write and delete an object can put another in its place. So the ledger records the
 * digests of a job's inputs before anything is computed, and every later read is held to them. An
 * envelope ends in its own digest, so sealing reads 32 bytes of each.
 */
import { mapBounded, range } from '../shared/concurrency.js';
import { isScaled } from '../shared/he/parameters.js';
import { DIGEST_BYTES } from '../shared/protocol/envelope.js';
import { damaged, expired, replaced, truncated } from '../shared/protocol/faults.js';
import { folderOf, names } from '../shared/protocol/names.js';
import { findParts, readParts, writeParts } from '../shared/protocol/objects.js';
import type { Store } from '../shared/protocol/store.js';
import type { Environment } from './environment.js';
import { bind, type Job } from './job.js';
import type { Checkpoint } from './time-slice.js';

/** Digests by the objects' names. */
export type Seal = ReadonlyMap<string, Uint8Array>;

/** Roughly what an entry takes on the heap. */
export const sealBytes = (seal: Seal): number => 250 * seal.size;

/** These reads are tiny, and a large matrix has tens of thousands. */
const READS = 48;

/** Objects whose digests are saved together. Reading them takes 86 rounds of requests. */
const PIECE = 4096;

export function vectorObjects({ jobId, chunks, keySet }: Job): string[] {
  const stacks = chunks.map(({ index }) => names.vectorStack(jobId, index));
  const scaled = isScaled(keySet.parameters) && chunks.length > 0;
  return scaled ? [...stacks, names.vectorScale(jobId)] : stacks;
}

function matrixObjects({ blocks, chunks, keySet }: Job, folder: string): string[] {
  const stacks = chunks.flatMap(({ index, block }) =>
    range(block.stacks).map((stack) => names.matrixStack(folder, index, stack)),
  );
  const scaled = isScaled(keySet.parameters) ? blocks : [];
  return [...stacks, ...scaled.map(({ index }) => names.matrixScales(folder, index))];
}

interface DigestOptions {
  /** Names the object that saves the digests of one piece. */
  readonly pieceName: (piece: number) => string;
  readonly checkpoint: Checkpoint;
  /** An object that is missing then gets zeros, which no later object matches. */
  readonly mayBeMissing?: boolean;
}

/** More objects than one piece holds are read piece by piece, so that a later delivery can go on. */
export async function collectDigests(
  store: Store,
  job: Job,
  objects: readonly string[],
  { pieceName, checkpoint, mayBeMissing = false }: DigestOptions,
): Promise<Uint8Array> {
  if (objects.length <= PIECE) return readDigests(store, objects, mayBeMissing);
  const pieces = range(Math.ceil(objects.length / PIECE));
  const bindings = pieces.map((piece) => bind(job, pieceName(piece)));
  const saved = await mapBounded(bindings, READS, (binding) => findParts(store, binding, 1));
  const digests: Uint8Array[] = [];
  for (const piece of pieces) {
    const members = objects.slice(piece * PIECE, (piece + 1) * PIECE);
    const [found] = saved[piece] ?? [await readDigests(store, members, mayBeMissing)];
    requireCount(found, members.length, bindings[piece].name);
    digests.push(found);
    if (saved[piece]) continue;
    await writeParts(store, bindings[piece], [found]);
    checkpoint();
  }
  return Buffer.concat(digests);
}

async function readDigests(
  store: Store,
  objects: readonly string[],
  mayBeMissing: boolean,
): Promise<Uint8Array> {
  const digests = new Uint8Array(DIGEST_BYTES * objects.length);
  await mapBounded(objects, READS, async (name, index) => {
    const digest = await store.tail(name, DIGEST_BYTES);
    if (!digest && mayBeMissing) return;
    if (!digest) throw expired(name);
    if (digest.length < DIGEST_BYTES) throw truncated(name, digest.length);
    digests.set(digest, DIGEST_BYTES * index);
  });
  return digests;
}

function requireCount(digests: Uint8Array, count: number, place: string): void {
  if (digests.length === DIGEST_BYTES * count) return;
  throw damaged(place, "its digests do not fit its matrix's manifest");
}

export function sealOf(objects: readonly string[], digests: Uint8Array, place: string): Seal {
  requireCount(digests, objects.length, place);
  const digestAt = (at: number): Uint8Array => digests.subarray(at, at + DIGEST_BYTES);
  return new Map(objects.map((name, index) => [name, digestAt(DIGEST_BYTES * index)]));
}

/**
 * The first job on an upload seals it for all, together with the manifest. Only dispatch may, and
 * it alone passes a `checkpoint`.
 */
export async function matrixSeal(
  job: Job,
  upload: string | undefined,
  { store, cache }: Environment,
  checkpoint?: Checkpoint,
): Promise<Seal> {
  const binding = bind(job, names.seal(job.matrixId, upload));
  const load = async (): Promise<Seal> => {
    const objects = matrixObjects(job, folderOf(job.matrixId, upload));
    let parts = checkpoint ? await findParts(store, binding, 2) : undefined;
    if (checkpoint && !parts) {
      const pieceName = (piece: number): string => names.sealPiece(job.matrixId, upload, piece);
      const digests = await collectDigests(store, job, objects, { pieceName, checkpoint });
      await writeParts(store, binding, [Buffer.from(job.manifestDigest, 'hex'), digests]);
      // The other shares may each need a seal too.
      if (job.owners) checkpoint();
    }
    parts ??= await readParts(store, binding, 2);
    if (Buffer.from(parts[0]).toString('hex') !== job.manifestDigest) {
      throw replaced(names.matrix(job.matrixId));
    }
    return sealOf(objects, parts[1], binding.name);
  };
  return cache.get(`${binding.name} ${job.manifestDigest}`, load, sealBytes);
}
