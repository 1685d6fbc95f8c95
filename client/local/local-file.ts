import { open, stat } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { HeSpmvError } from '../../shared/errors.js';
import { decodeEnvelope, MAGIC, type Binding } from '../../shared/protocol/envelope.js';
import { tooLarge } from '../../shared/protocol/faults.js';
import { fileError } from './file-error.js';

/** Reads an envelope that a user keeps, and marks any fault as that file's. */
export async function readLocalFile<T>(
  path: string,
  maxBytes: number,
  interpret: (binding: Binding, parts: Uint8Array[]) => T,
): Promise<T> {
  const bytes = await readBounded(path, maxBytes).catch((error: unknown) => {
    throw fileError('read', path, error);
  });
  return parseLocalFile(bytes, path, interpret);
}

export function parseLocalFile<T>(
  bytes: Uint8Array,
  path: string,
  interpret: (binding: Binding, parts: Uint8Array[]) => T,
): T {
  try {
    const { binding, parts } = decodeEnvelope(bytes, path);
    return interpret(binding, parts);
  } catch (error) {
    if (!(error instanceof HeSpmvError)) throw error;
    throw new HeSpmvError(error.code, error.message, { file: path });
  }
}

/** Whether the path holds a key or pattern file, intact or not. */
export async function isLocalFile(path: string): Promise<boolean> {
  if (!(await stat(path).catch(() => undefined))?.isFile()) return false;
  const file = await open(path).catch(() => undefined);
  try {
    return (await file?.read(Buffer.alloc(MAGIC.length)))?.buffer.equals(MAGIC) ?? false;
  } finally {
    await file?.close();
  }
}

/** Refuses a file past `maxBytes` without reading it, and a pipe as soon as it has given more. */
export async function readBounded(path: string, maxBytes: number): Promise<Uint8Array> {
  const file = await open(path);
  try {
    const found = await file.stat();
    if (found.size > maxBytes) throw tooLarge(path, found.size, maxBytes);
    if (found.isFile()) return await file.readFile();
    const bytes = await buffer(file.createReadStream({ end: maxBytes, autoClose: false }));
    if (bytes.length > maxBytes) throw tooLarge(path, `at least ${bytes.length}`, maxBytes);
    return bytes;
  } finally {
    await file.close();
  }
}
