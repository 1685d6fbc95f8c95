import { randomBytes } from 'node:crypto';
import { HeSpmvError, quote } from '../errors.js';

/** The top-level prefixes, on which access rules and expiry are set. */
export const PREFIX = {
  keys: 'keys/',
  matrices: 'matrices/',
  vectors: 'vectors/',
  requests: 'requests/',
  partials: 'partials/',
  results: 'results/',
  ledger: 'ledger/',
} as const;

/** Chunks per fan-in group. A group's partials fit one page of an S3 listing. */
export const GROUP_SIZE = 256;

export function groupOf(chunk: number): number {
  return Math.floor(chunk / GROUP_SIZE);
}

/** An id or number in a name. Access policies pass '*'. */
type Part = string | number;

/** Where under matrices/ the values lie: those first published, or those of an update or a share. */
export function folderOf(matrixId: string, upload: string | undefined): string {
  return upload ? `${matrixId}/uploads/${upload}` : matrixId;
}

export const names = {
  keySet: (keyId: string): string => `${PREFIX.keys}${keyId}/manifest.json`,
  key: (keyId: string, key: string): string => `${PREFIX.keys}${keyId}/${key}`,

  matrix: (matrixId: string): string => `${PREFIX.matrices}${matrixId}/manifest.json`,
  /** Names a matrix's key set to those who may only list it. */
  keyInUse: (matrixId: string, keyId: string): string =>
    `${PREFIX.matrices}${matrixId}/key-${keyId}.json`,
  matrixStack: (folder: string, chunk: Part, stack: Part): string =>
    `${PREFIX.matrices}${folder}/chunks/${chunk}-${stack}`,
  matrixScales: (folder: string, block: Part): string =>
    `${PREFIX.matrices}${folder}/scales/${block}`,

  vectorStack: (jobId: string, chunk: Part): string => `${PREFIX.vectors}${jobId}/chunks/${chunk}`,
  vectorScale: (jobId: string): string => `${PREFIX.vectors}${jobId}/scale`,

  request: (jobId: string): string => `${PREFIX.requests}${jobId}.json`,
  retries: (jobId: string): string => `${PREFIX.requests}${jobId}/`,
  retry: (jobId: string, attempt: Part): string => `${names.retries(jobId)}retry-${attempt}.json`,

  partials: (jobId: string): string => `${PREFIX.partials}${jobId}/chunks/`,
  group: (jobId: string, group: Part): string => `${names.partials(jobId)}${group}/`,
  partial: (jobId: string, chunk: number): string =>
    `${names.group(jobId, groupOf(chunk))}${chunk}`,
  groupMarkers: (jobId: string, attempt: Part): string =>
    `${PREFIX.partials}${jobId}/groups/${attempt}/`,
  groupMarker: (jobId: string, attempt: Part, group: Part): string =>
    `${names.groupMarkers(jobId, attempt)}${group}`,
  /** Dispatch's progress through a large vector. */
  vectorDigests: (jobId: string, attempt: Part, piece: Part): string =>
    `${PREFIX.partials}${jobId}/digests/${attempt}-${piece}`,
  /** Why a task's delivery failed, kept for the dead-letter function. */
  errorNote: (jobId: string, attempt: Part, task: string): string =>
    `${PREFIX.partials}${jobId}/errors/${attempt}-${task}.json`,

  resultBlocks: (jobId: string): string => `${PREFIX.results}${jobId}/blocks/`,
  resultBlock: (jobId: string, block: Part): string => `${names.resultBlocks(jobId)}${block}`,
  outcomes: (jobId: string): string => `${PREFIX.results}${jobId}/status/`,
  done: (jobId: string): string => `${names.outcomes(jobId)}done.json`,
  failure: (jobId: string, attempt: Part): string =>
    `${names.outcomes(jobId)}failed-${attempt}.json`,

  /** What the matrix owner has decided, in one listing. */
  decisions: (matrixId: string): string => `${PREFIX.ledger}${matrixId}/owner/`,
  revision: (matrixId: string, revision: Part): string =>
    `${names.decisions(matrixId)}revision-${revision}.json`,
  tombstone: (matrixId: string): string => `${names.decisions(matrixId)}removed.json`,
  tickets: (matrixId: string): string => `${PREFIX.ledger}${matrixId}/tickets/`,
  ticket: (matrixId: string, ticket: Part): string => `${names.tickets(matrixId)}${ticket}.json`,
  /** Marks that the tickets from `first` up to, but not including, `end` are all taken. */
  spentTickets: (matrixId: string, first: Part, end: Part): string =>
    `${PREFIX.ledger}${matrixId}/spent/${first}-${end}.json`,
  claim: (matrixId: string, jobId: string, turn: Part): string =>
    `${PREFIX.ledger}${matrixId}/claims/${jobId}-${turn}.json`,
  seals: (matrixId: string): string => `${PREFIX.ledger}${matrixId}/seals/`,
  seal: (matrixId: string, upload: string = 'first'): string => `${names.seals(matrixId)}${upload}`,
  /** Dispatch's progress through a large upload. */
  sealPiece: (matrixId: string, upload: string | undefined, piece: Part): string =>
    `${names.seal(matrixId, upload)}-${piece}`,
  admissions: (matrixId: string): string => `${PREFIX.ledger}${matrixId}/jobs/`,
  admission: (matrixId: string, jobId: string): string => `${names.admissions(matrixId)}${jobId}`,
} as const;

/** A key id is a SHA-256 digest; matrix and job ids are 128 random bits. */
export const ID_PATTERN = {
  key: /^[0-9a-f]{64}$/,
  matrix: /^[0-9a-f]{32}$/,
  job: /^[0-9a-f]{32}$/,
} as const;

/** For a matrix, an upload or a job. */
export function newId(): string {
  return randomBytes(16).toString('hex');
}

/** Ids become parts of paths, so nothing but hexadecimal digits may pass. */
export function checkId(kind: 'key' | 'job', id: string): string {
  if (typeof id === 'string' && ID_PATTERN[kind].test(id)) return id;
  const [digits, command] = kind === 'key' ? [64, 'keygen'] : [32, 'submit'];
  throw new HeSpmvError(
    'BAD_USAGE',
    `${Array.isArray(id) ? 'a list' : quote(String(id))} is not a ${kind} id; give the ${digits} hexadecimal digits that ${command} printed`,
  );
}

/** The job and attempt that an object under requests/ starts. The request itself is attempt 0. */
export function parseRequestName(name: string): { jobId: string; attempt: number } | undefined {
  const match = /^requests\/([0-9a-f]{32})(?:\/retry-([1-9]\d{0,5}))?\.json$/.exec(name);
  return match ? { jobId: match[1], attempt: Number(match[2] ?? 0) } : undefined;
}

/** The environment variables through which the stack tells a function where things are. */
export const FUNCTION_ENV = {
  bucket: 'HE_SPMV_BUCKET',
  ownQueue: 'HE_SPMV_OWN_QUEUE_URL',
  dispatchQueue: 'HE_SPMV_DISPATCH_QUEUE_URL',
  multiplyQueue: 'HE_SPMV_MULTIPLY_QUEUE_URL',
  aggregateQueue: 'HE_SPMV_AGGREGATE_QUEUE_URL',
} as const;
