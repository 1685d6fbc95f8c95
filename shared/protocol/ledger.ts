/**
 * What is remembered of a matrix for good: its owner's decisions, and the jobs that it has admitted.
 * Nothing under ledger/ expires, and no grant allows deleting there.
 */
import * as z from 'zod/mini';
import { HeSpmvError } from '../errors.js';
import type { Binding } from './envelope.js';
import { expired, parseJson } from './faults.js';
import { LIMITS } from './limits.js';
import { quotaSchema, vectorsPerJobSchema } from './manifests.js';
import { ID_PATTERN, names } from './names.js';
import { findParts, notFound, readDocument, writeParts } from './objects.js';
import type { Listed, Store } from './store.js';

const uploadId = z.string().check(z.regex(ID_PATTERN.matrix));

export const revisionSchema = z.object({
  /** Where the values are. Without it they are the ones first published. */
  upload: z.optional(uploadId),
  /** In its place, for several owners: each share's upload, or null while that is missing. */
  shares: z.optional(
    z.array(z.nullable(uploadId)).check(z.minLength(2), z.maxLength(LIMITS.owners)),
  ),
  /** Vectors in all. */
  quota: quotaSchema,
  /** As in the manifest, which the owners cannot read. */
  vectorsPerJob: vectorsPerJobSchema,
});
export type Revision = z.infer<typeof revisionSchema>;

export interface Decisions {
  readonly removed: boolean;
  /** In ascending order. Revision 0 has a record only if it has a quota or shares. */
  readonly revisions: readonly { readonly number: number; readonly modified: Date }[];
}

export async function readDecisions(store: Store, matrixId: string): Promise<Decisions> {
  const listed = await store.list(names.decisions(matrixId));
  return {
    removed: listed.some(({ name }) => name === names.tombstone(matrixId)),
    revisions: numbered(listed, (number) => names.revision(matrixId, number))
      .map(([number, { modified }]) => ({ number, modified }))
      .sort((left, right) => left.number - right.number),
  };
}

/** Asks by listing, which every role may do. */
export async function requireMatrix(store: Store, matrixId: string): Promise<Decisions> {
  const decisions = await readDecisions(store, matrixId);
  if (decisions.removed) throw removedMatrix(matrixId);
  if (!(await store.has(names.matrix(matrixId)))) throw notFound(store, 'matrix', matrixId);
  return decisions;
}

/** The revision that new jobs use. */
export async function readLatest(
  store: Store,
  matrixId: string,
  { revisions }: Decisions,
): Promise<Revision> {
  return revisions.length === 0 ? {} : readRevision(store, matrixId, revisions.at(-1)!.number);
}

export async function readRevision(
  store: Store,
  matrixId: string,
  number: number,
): Promise<Revision> {
  const name = names.revision(matrixId, number);
  const revision = await readDocument(store, name, revisionSchema);
  if (!revision) throw expired(name);
  return revision;
}

/** A job takes one ticket, however few of its places it fills. */
export function ticketCount({ quota = Infinity, vectorsPerJob = 1 }: Revision): number {
  return Math.floor(quota / vectorsPerJob);
}

export async function takenTickets(store: Store, matrixId: string): Promise<Set<number>> {
  const listed = await store.list(names.tickets(matrixId));
  return new Set(numbered(listed, (number) => names.ticket(matrixId, number)).map(([at]) => at));
}

export async function vectorsLeft(
  store: Store,
  matrixId: string,
  revision: Revision,
): Promise<number> {
  const tickets = ticketCount(revision) - (await takenTickets(store, matrixId)).size;
  return tickets * (revision.vectorsPerJob ?? 1);
}

/** Passes over whatever else a file manager or a sync tool has left in the folder. */
function numbered(listed: Listed[], nameOf: (number: number) => string): [number, Listed][] {
  return listed
    .map((object): [number, Listed] => [Number(/(\d+)\.json$/.exec(object.name)?.[1]), object])
    .filter(([number, { name }]) => number >= 0 && name === nameOf(number));
}

/** A job's right to run, which fixes its inputs. Under a quota it is written once a ticket is held. */
export interface Admission {
  /** The id of its values. See `valuesIdOf`. */
  readonly upload?: string;
  /** The number of the revision. Earlier releases did not note it. */
  readonly revision?: number;
  /** Of the vector's objects, one after another. */
  readonly digests: Uint8Array;
}

const admissionSchema = z.object({ upload: z.optional(uploadId), revision: z.optional(z.int()) });

interface JobIds {
  readonly keyId: string;
  readonly matrixId: string;
  readonly jobId: string;
}

function admissionOf({ keyId, matrixId, jobId }: JobIds): Binding {
  return { name: names.admission(matrixId, jobId), keyId, matrixId };
}

export async function readAdmission(store: Store, job: JobIds): Promise<Admission | undefined> {
  const binding = admissionOf(job);
  const parts = await findParts(store, binding, 2);
  if (!parts) return undefined;
  return {
    ...parseJson(parts[0], admissionSchema, binding.name),
    digests: parts[1],
  };
}

export function writeAdmission(
  store: Store,
  job: JobIds,
  { digests, ...fields }: Admission,
): Promise<void> {
  return writeParts(store, admissionOf(job), [Buffer.from(JSON.stringify(fields)), digests]);
}

export const claimSchema = z.object({ ticket: z.int().check(z.gte(0)) });
export const ticketSchema = z.object({ jobId: z.string().check(z.regex(ID_PATTERN.job)) });

export function removedMatrix(matrixId: string): HeSpmvError {
  return new HeSpmvError(
    'NOT_FOUND',
    `matrix ${matrixId} was removed and takes no more jobs; use the pattern file of another matrix`,
  );
}
