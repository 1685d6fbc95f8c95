/** The commands' paths and standard output. */
import { once } from 'node:events';
import { access, constants, stat } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { HeSpmvError } from '../../shared/errors.js';
import type { Values } from '../../shared/sparse/csr.js';
import { checkOutput, formatVectors, writeVectors, type WriteOptions } from '../files/index.js';
import { letSignalsIn } from '../inputs/long-loops.js';
import { writeFileAtomic } from '../local/atomic-file.js';
import { fileError } from '../local/file-error.js';
import { beforeLongSteps } from './signals.js';
import { terminal } from './terminal.js';

export * from './load.js';

export interface ResultFlags {
  readonly names?: boolean;
  readonly resultsIn?: 'rows' | 'columns';
}

/**
 * Comes first, so that no work is lost to a mistyped output and no input is overwritten.
 * Large inputs also change how signals are handled while they are read.
 */
export async function checkPaths(
  inputs: readonly string[],
  outputs: readonly (string | undefined)[],
): Promise<void> {
  if (inputs.filter((path) => path === '-').length > 1) {
    throw new HeSpmvError('BAD_USAGE', 'standard input can be read once; give - for one file only');
  }
  if (outputs.filter((path) => path === '-').length > 1) {
    throw new HeSpmvError('BAD_USAGE', 'standard output carries y; give -o or --stats a file');
  }
  const taken = await Promise.all(inputs.map(identity));
  for (const path of outputs) {
    if (path === undefined || path === '-') continue;
    const found = await stat(path).catch(() => undefined);
    if (found?.isDirectory() || /(^|\/)$/.test(path)) {
      throw fileError('write', path, { code: 'EISDIR' });
    }
    if (found && !found.isFile()) continue;
    await access(dirname(path), constants.W_OK).catch((error: unknown) => {
      throw fileError('write', path, error);
    });
    const file = await identity(path);
    if (taken.includes(file)) {
      const fault = `${path} is given twice, and writing it would overwrite the other use`;
      throw new HeSpmvError('BAD_USAGE', `${fault}; choose another name`);
    }
    await checkOutput(path);
    taken.push(file);
  }
  const found = await Promise.all(inputs.map((path) => stat(path).catch(() => undefined)));
  await beforeLongSteps(found.reduce((bytes, file) => bytes + (file?.size ?? 0), 0) / 8);
}

async function identity(path: string): Promise<string> {
  const found = await stat(path).catch(() => undefined);
  return found ? `${found.dev} ${found.ino}` : resolve(path);
}

export function print(line: string): void {
  terminal.clear();
  process.stdout.write(`${line}\n`);
}

export async function save(path: string, text: string): Promise<void> {
  if (path === '-') print(text);
  else await writeFileAtomic(path, [text, '\n']);
}

export function asJson(value: unknown): string {
  return JSON.stringify(value, undefined, 2);
}

export async function outputVectors(
  vectors: readonly Values[],
  path = '-',
  options: WriteOptions = {},
): Promise<void> {
  if (path !== '-') return writeVectors(path, vectors, options);
  terminal.clear();
  for (const piece of formatVectors(vectors, options)) {
    if (!process.stdout.write(piece)) await once(process.stdout, 'drain');
    await letSignalsIn();
  }
}
