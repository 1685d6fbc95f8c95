import { randomUUID } from 'node:crypto';
import { existsSync, mkdirSync } from 'node:fs';
import { link, open, realpath, rename, stat, unlink, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { systemCode } from '../../shared/errors.js';
import { fileError } from './file-error.js';
import { removeOnExit } from './remove-on-exit.js';

type Piece = Uint8Array | string;

export interface WriteOptions {
  /** Leave a file that is already there as it is. */
  readonly keepExisting?: boolean;
  readonly mode?: number;
}

/** The names of streams that are open already. */
const DESCRIPTOR = /^\/(dev\/std(out|err)|(dev|proc\/self)\/fd\/\d+)$/;

/** A hidden name beside `path`. Listings of a directory store skip names that start with a dot. */
export function temporaryName(path: string): string {
  return join(dirname(path), `.${basename(path).slice(0, 64)}.${randomUUID().slice(-12)}`);
}

/** Writes and syncs a temporary file, then gives it its name: `path` is never half-written. */
export async function writeFileAtomic(
  path: string,
  pieces: Iterable<Piece>,
  options: WriteOptions = {},
): Promise<void> {
  const found = options.keepExisting ? undefined : await stat(path).catch(() => undefined);
  if (found && (!found.isFile() || DESCRIPTOR.test(path))) {
    // A rename would replace a device, a pipe, or the file that the shell is appending to.
    return writeFile(path, pieces, { flag: 'a' }).catch((error: unknown) => {
      throw fileError('write', path, error);
    });
  }
  // A symbolic link stays, and its target is replaced.
  const target = found ? await realpath(path) : path;
  const temporary = temporaryName(target);
  const forget = removeOnExit(temporary);
  try {
    const file = await open(temporary, 'wx', options.mode ?? found?.mode);
    try {
      for (const piece of pieces) await file.writeFile(piece);
      await file.sync();
    } finally {
      await file.close();
    }
    await (options.keepExisting ? nameUnlessTaken : rename)(temporary, target);
  } catch (error) {
    if (systemCode(error) === undefined) throw error;
    throw fileError('write', path, error);
  } finally {
    await unlink(temporary).catch(() => undefined);
    forget();
  }
}

/** link() fails on an existing name, where rename() would replace it. */
async function nameUnlessTaken(temporary: string, target: string): Promise<void> {
  try {
    await link(temporary, target);
  } catch (error) {
    const code = systemCode(error) ?? '';
    if (code === 'EEXIST') return;
    if (!['EPERM', 'ENOTSUP', 'ENOSYS', 'EISDIR'].includes(code)) throw error;
    // FAT drives and many network shares have no hard links.
    if (!existsSync(target)) await rename(temporary, target);
  }
}

/** Makes new names outlive a power cut, on the systems that can sync a directory. */
export async function syncDirectory(path: string): Promise<void> {
  const directory = await open(path).catch(() => undefined);
  await directory?.sync().catch(() => undefined);
  await directory?.close();
}

/** With its parents. Node's own recursive mkdir reports a read-only file system as ENOENT. */
export function makeDirectory(path: string, mode?: number): void {
  for (let madeParent = false; ; madeParent = true) {
    try {
      return void mkdirSync(path, mode);
    } catch (error) {
      const code = systemCode(error);
      if (code === 'EEXIST') return;
      if (code !== 'ENOENT' || madeParent || dirname(path) === path) throw error;
      makeDirectory(dirname(path), mode);
    }
  }
}
