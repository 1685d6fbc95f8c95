import { HeSpmvError } from '../shared/errors.js';
import { isScaled, slotCount, type Parameters } from '../shared/he/parameters.js';
import { place, type PlacedBlock, type PlacedChunk } from '../shared/plan/plan.js';
import { decodeDocument, documentInVersion, sha256 } from '../shared/protocol/document.js';
import type { Binding } from '../shared/protocol/envelope.js';
import { damaged, expired, misplaced } from '../shared/protocol/faults.js';
import { readRevision, type Revision } from '../shared/protocol/ledger.js';
import { LIMITS } from '../shared/protocol/limits.js';
import { matrixSchema, type Request } from '../shared/protocol/manifests.js';
import { names } from '../shared/protocol/names.js';
import { readKeySet, readRequest, type KeySet } from '../shared/protocol/objects.js';
import type { Environment } from './environment.js';

/** A request, joined with the matrix and the key set that it names. */
export interface Job {
  readonly jobId: string;
  readonly keyId: string;
  readonly matrixId: string;
  readonly blocks: readonly PlacedBlock[];
  readonly chunks: readonly PlacedChunk[];
  readonly keySet: KeySet;
  readonly vectorsPerJob?: number;
  /** Set if the matrix is the sum of this many shares. */
  readonly owners?: number;
  /** The first quota, as the manifest states it. */
  readonly quota?: number;
  /** Of the manifest's content, whatever its version. */
  readonly manifestDigest: string;
}

/** Roughly what a placed chunk takes on the heap. */
const CHUNK_BYTES = 200;

export async function loadJob(jobId: string, environment: Environment): Promise<Job> {
  const { store, jobs } = environment;
  const request = await jobs.get(names.request(jobId), () => readRequest(store, jobId));
  return jobOf(jobId, request, environment);
}

export async function jobOf(
  jobId: string,
  { keyId, matrixId, chunkCount }: Request,
  environment: Environment,
): Promise<Job> {
  const { store, cache } = environment;
  const name = names.matrix(matrixId);
  const matrix = await cache.get(
    name,
    async () => {
      const bytes = await store.get(name, LIMITS.manifestBytes);
      if (!bytes) throw expired(name);
      const { blocks, ...manifest } = decodeDocument(bytes, name, matrixSchema);
      const manifestDigest = sha256(documentInVersion(bytes, 1));
      return { ...manifest, ...place(blocks), manifestDigest };
    },
    ({ chunks }) => (1 + chunks.length) * CHUNK_BYTES,
  );
  if (matrix.keyId !== keyId) throw misplaced(name, 'key set', matrix.keyId);
  if (matrix.chunks.length !== chunkCount) {
    throw damaged(names.request(jobId), "its chunks are not its matrix's");
  }
  return { jobId, matrixId, ...matrix, keySet: await loadKeySet(keyId, environment) };
}

async function loadKeySet(keyId: string, { store, cache }: Environment): Promise<KeySet> {
  const name = names.keySet(keyId);
  try {
    return await cache.get(name, () => readKeySet(store, keyId));
  } catch (error) {
    // The job's owners have read it, so the id is not a mistyped one.
    throw error instanceof HeSpmvError && error.code === 'NOT_FOUND' ? expired(name) : error;
  }
}

/** A revision never changes. The manifest, and not its writer, says how many shares it must have. */
export async function loadRevision(
  { matrixId, owners }: Job,
  number: number | undefined,
  { store, cache }: Environment,
): Promise<Revision> {
  if (number === undefined && !owners) return {};
  const name = names.revision(matrixId, number ?? 0);
  const revision = await cache.get(name, () => readRevision(store, matrixId, number ?? 0));
  if (revision.shares?.length === owners) return revision;
  throw damaged(name, "its shares are not its matrix's");
}

export function requireFit({ matrixId, keySet }: Job, chunk: PlacedChunk): void {
  if (fits(chunk, keySet.parameters)) return;
  throw damaged(names.matrix(matrixId), `its chunk ${chunk.index} does not fit its key set`);
}

/** Rotations wrap in a row of half the degree. A sum across its end would be silently wrong. */
function fits({ height, width, block }: PlacedChunk, parameters: Parameters): boolean {
  if (isScaled(parameters) ? block.masked : block.paired) return false;
  const spansRows = !!block.tile && block.tile * height > parameters.degree / 2;
  if (spansRows !== !!block.swapped) return false;
  const [used, slots] = [height * width, slotCount(parameters)];
  return used <= (width === 1 ? slots : parameters.degree / 2) || used === slots;
}

/** SEAL sees bytes alone, so its refusals get their place and their way out here. */
export function blame(what: string): (error: unknown) => never {
  return (error) => {
    if (!(error instanceof HeSpmvError && error.code === 'DAMAGED')) throw error;
    throw new HeSpmvError(
      'DAMAGED',
      `${what} cannot be computed: ${error.message}; make the keys, matrix and job again with he-spmv`,
    );
  };
}

export function bind({ keyId, matrixId }: Job, name: string): Binding {
  return { name, keyId, matrixId };
}
