import { HeSpmvError, messageOf } from '../../shared/errors.js';
import { LIMITS } from '../../shared/protocol/limits.js';

export function badInput(place: string, fault: string, cause?: unknown): HeSpmvError {
  return new HeSpmvError('BAD_INPUT', `${place}: ${fault}`, cause ? { cause } : undefined);
}

export function badUsage(message: string): HeSpmvError {
  return new HeSpmvError('BAD_USAGE', message);
}

/** Puts a failure of an unpacking library in our words. A refusal of our own passes as it is. */
export function damaged(name: string, container: string, error: unknown): HeSpmvError {
  if (error instanceof HeSpmvError) return error;
  const fault = `the ${container} is damaged or cut short (${messageOf(error)})`;
  return badInput(name, `${fault}; fetch or write the file again`, error);
}

export function atLine(name: string, line: number): string {
  return `${name}, line ${line}`;
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}

/** Where an item first comes for a second time, or -1. */
export function firstRepeat(items: readonly unknown[]): number {
  const seen = new Set<unknown>();
  return items.findIndex((item) => seen.size === seen.add(item).size);
}

const LIMITED = {
  rows: ['rows', 'split the matrix by rows'],
  columns: ['columns', 'split the matrix by columns'],
  entries: ['entries', 'split the data into smaller parts'],
  batchVectors: ['vectors', 'split the batch'],
  lineBytes: ['bytes in a line', 'write one entry per line'],
  fileBytes: ['bytes after decompression', 'split the data into smaller parts'],
} as const;

export function checkLimit(
  place: string,
  limit: keyof typeof LIMITED,
  count: number,
  otherwise = '',
): void {
  if (count <= LIMITS[limit]) return;
  const [unit, wayOut] = LIMITED[limit];
  const fault = `${count} exceeds the limit of ${LIMITS[limit]} ${unit}`;
  throw new HeSpmvError('LIMIT_EXCEEDED', `${place}: ${fault}; ${wayOut}${otherwise}`);
}

export function checkShape(place: string, rowCount: number, columnCount: number): void {
  checkLimit(place, 'rows', rowCount);
  checkLimit(place, 'columns', columnCount);
}

export const COMPLEX =
  'complex values are not supported; save the real and imaginary parts apart and multiply each';
