import type * as z from 'zod/mini';
import { HeSpmvError, quote, type ErrorCode } from '../errors.js';

/**
 * Of envelopes and documents alike. A release reads every version up to its own, and writes the
 * lowest that an earlier release would not misread.
 */
export const FORMAT_VERSION = 3;
export type Version = 1 | 2 | typeof FORMAT_VERSION;

export function checkVersion(version: number, place: string): void {
  if (version < 1) throw damaged(place, 'it has no format version');
  if (version <= FORMAT_VERSION) return;
  throw new HeSpmvError(
    'NEWER_FORMAT',
    `${place} has format version ${version}, newer than this release's ${FORMAT_VERSION}; upgrade he-spmv`,
  );
}

/** Faults of the stored objects themselves. Another try would meet them again. */
const PERMANENT: readonly ErrorCode[] = [
  'DAMAGED',
  'TRUNCATED',
  'MISPLACED',
  'NEWER_FORMAT',
  'EXPIRED',
  'NOT_FOUND',
  'LIMIT_EXCEEDED',
  'QUOTA_EXCEEDED',
  'SHARES_MISSING',
];

export function isPermanent(error: unknown): error is HeSpmvError {
  return error instanceof HeSpmvError && PERMANENT.includes(error.code);
}

export function damaged(place: string, fault: string): HeSpmvError {
  return new HeSpmvError('DAMAGED', `${place} is damaged: ${fault}; ${wayOut(place)}`);
}

export function foreign(place: string): HeSpmvError {
  return damaged(place, 'it does not begin as he-spmv writes it, and may be another kind of file');
}

export function truncated(place: string, found: number, expected?: number): HeSpmvError {
  const size = expected === undefined ? `${found} bytes` : `${found} of its ${expected} bytes`;
  return new HeSpmvError('TRUNCATED', `${place} is truncated after ${size}; ${wayOut(place)}`);
}

export function tooLarge(place: string, size: number | string, maxBytes: number): HeSpmvError {
  const fault = `${place} has ${size} bytes, past the limit of ${maxBytes}`;
  return new HeSpmvError('LIMIT_EXCEEDED', fault);
}

export function misplaced(place: string, belongsTo: string, found: string): HeSpmvError {
  return new HeSpmvError(
    'MISPLACED',
    `${place} was swapped or replayed: it belongs to ${belongsTo} ${quote(found)}; ${wayOut(place)}`,
  );
}

export function replaced(place: string): HeSpmvError {
  return new HeSpmvError(
    'MISPLACED',
    `${place} was replaced after a job had been admitted with it; ${wayOut(place)}`,
  );
}

export function expired(place: string): HeSpmvError {
  const way = place.startsWith('partials/') ? 'retry the job' : wayOut(place);
  return new HeSpmvError('EXPIRED', `${place} is missing: it has expired or was deleted; ${way}`);
}

/** Objects are written once, so a bad one is replaced only by making its whole set again. */
function wayOut(place: string): string {
  if (/^keys\/[0-9a-f]{64}\//.test(place)) return 'make new keys';
  if (/^ledger\/[0-9a-f]{32}\/(jobs|claims)\//.test(place)) return 'submit the vector again';
  if (/^(matrices|ledger)\/[0-9a-f]{32}\//.test(place)) return 'publish the matrix again';
  if (/^results\/[0-9a-f]{32}\/status\/failed-/.test(place)) return 'retry the job';
  if (/^(vectors|requests|partials|results)\/[0-9a-f]{32}[./]/.test(place)) {
    return 'submit the vector again';
  }
  return 'use an intact copy';
}

const UTF8 = new TextDecoder();

/** Errors name the field at fault and never its content. */
export function parseJson<T>(bytes: Uint8Array, schema: z.ZodMiniType<T>, place: string): T {
  let value: unknown;
  try {
    value = JSON.parse(UTF8.decode(bytes));
  } catch {
    throw damaged(place, 'its JSON is malformed');
  }
  const parsed = schema.safeParse(value);
  if (parsed.success) return parsed.data;
  throw damaged(place, `its field ${quote(parsed.error.issues[0].path.join('.'))} is not valid`);
}
