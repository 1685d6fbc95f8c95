import { closeSync, existsSync, fstatSync, opendirSync, openSync, readdirSync } from 'node:fs';
import { readFileSync, readSync, renameSync, rmdirSync, statSync, unlinkSync } from 'node:fs';
import { writeFileSync, type Dirent, type Stats } from 'node:fs';
import { dirname, join } from 'node:path';
import { HeSpmvError, quote, systemCode } from '../../../shared/errors.js';
import { tooLarge } from '../../../shared/protocol/faults.js';
import type { Listed, Store } from '../../../shared/protocol/store.js';
import { letSignalsIn } from '../../inputs/long-loops.js';
import { makeDirectory, temporaryName, writeFileAtomic } from '../../local/atomic-file.js';
import { fileError } from '../../local/file-error.js';

/**
 * A Store whose objects are files under one directory. It reads synchronously: each step of an
 * asynchronous read would wait for the end of whatever the engine is computing on this thread.
 */
export class DirectoryStore implements Store {
  /** What a store that is not `durable` has written may be lost in a power cut. */
  constructor(
    readonly location: string,
    private readonly durable: boolean = true,
  ) {}

  get address(): { directory: string; durable: boolean } {
    return { directory: this.location, durable: this.durable };
  }

  async put(name: string, bytes: Uint8Array): Promise<void> {
    const path = this.pathOf(name);
    for (let tries = 1; ; tries++) {
      try {
        if (!existsSync(dirname(path))) makeDirectory(dirname(path));
        return await this.write(path, bytes);
      } catch (error) {
        const failure = fileError('write', path, error);
        // A deletion may have pruned the folder while it had no whole object.
        if (systemCode(failure.cause) !== 'ENOENT' || tries === 5) throw failure;
      }
    }
  }

  replace(name: string, bytes: Uint8Array): Promise<void> {
    return writeFileAtomic(this.pathOf(name), [bytes]);
  }

  private async write(path: string, bytes: Uint8Array): Promise<void> {
    if (this.durable) return writeFileAtomic(path, [bytes], { keepExisting: true });
    const temporary = temporaryName(path);
    writeFileSync(temporary, bytes);
    // A second writer of a name has the same bytes, so replacing the file changes nothing.
    renameSync(temporary, path);
  }

  async get(name: string, maxBytes: number): Promise<Uint8Array | undefined> {
    await letSignalsIn();
    const path = this.pathOf(name);
    return unlessMissing(path, () => {
      const found = statSync(path, IF_THERE);
      if (!found) return undefined;
      if (found.size > maxBytes) throw tooLarge(path, found.size, maxBytes);
      return found.isFile() ? readFileSync(path) : undefined;
    });
  }

  async tail(name: string, length: number): Promise<Uint8Array | undefined> {
    const path = this.pathOf(name);
    return unlessMissing(path, () => {
      const file = openSync(path, 'r');
      try {
        const found = fstatSync(file);
        if (!found.isFile()) return undefined;
        const bytes = new Uint8Array(Math.min(length, found.size));
        readSync(file, bytes, 0, bytes.length, found.size - bytes.length);
        return bytes;
      } finally {
        closeSync(file);
      }
    });
  }

  async has(name: string): Promise<boolean> {
    await letSignalsIn();
    const path = this.pathOf(name);
    return unlessMissing(path, () => statSync(path, IF_THERE))?.isFile() ?? false;
  }

  async list(prefix: string): Promise<Listed[]> {
    const path = this.pathOf(prefix);
    if (prefix.endsWith('/')) return filesUnder(prefix, path);
    return (await this.has(prefix)) ? [new ListedFile(prefix, path)] : [];
  }

  async folders(prefix: string): Promise<string[]> {
    return entriesOf(this.pathOf(prefix))
      .filter((entry) => entry.isDirectory())
      .map(({ name }) => `${prefix}${name}/`);
  }

  /** As in a bucket, a folder goes with its last object. Those at the top stay. */
  async delete(name: string): Promise<void> {
    await letSignalsIn();
    let path = this.pathOf(name);
    unlessMissing(path, () => unlinkSync(path), 'delete');
    for (let depth = name.split('/').length; depth > 2; depth--) {
      if (!prune((path = dirname(path)))) break;
    }
  }

  private pathOf(name: string): string {
    const segments = name.replace(/\/$/, '').split('/');
    if (segments.every((segment) => SEGMENT.test(segment))) return join(this.location, ...segments);
    throw new HeSpmvError('BAD_USAGE', `${quote(name)} is not the name of a stored object`);
  }
}

/** A job asks for many objects that are not there yet, and an error costs more than the look. */
const IF_THERE = { throwIfNoEntry: false } as const;

/** Excludes "..", and the hidden names of files that are still being written. */
const SEGMENT = /^[^./\\][^/\\]*$/;

/** What `temporaryName` gives. A writer that was killed leaves one behind. */
const UNFINISHED = /^\..+\.[0-9a-f]{12}$/;

/** Removes a folder that holds no object, and says whether it is gone. Never removes an object. */
function prune(directory: string): boolean {
  try {
    const rest: Dirent[] = [];
    const folder = opendirSync(directory);
    try {
      for (let entry; (entry = folder.readSync()); rest.push(entry)) {
        if (!entry.isDirectory() && !UNFINISHED.test(entry.name)) return false;
      }
    } finally {
      folder.closeSync();
    }
    for (const entry of rest) {
      const path = join(directory, entry.name);
      if (!entry.isDirectory()) unlinkSync(path);
      else if (!prune(path)) return false;
    }
    rmdirSync(directory);
    return true;
  } catch {
    // Someone else is writing or pruning here.
    return false;
  }
}

function entriesOf(directory: string): Dirent[] {
  const entries = unlessMissing(
    directory,
    () => statSync(directory, IF_THERE) && readdirSync(directory, { withFileTypes: true }),
  );
  return (entries ?? []).filter(({ name }) => SEGMENT.test(name));
}

function filesUnder(prefix: string, directory: string): Listed[] {
  return entriesOf(directory).flatMap((entry) => {
    const [name, path] = [prefix + entry.name, `${directory}/${entry.name}`];
    return entry.isDirectory() ? filesUnder(`${name}/`, path) : new ListedFile(name, path);
  });
}

/** The fan-in lists a group for every chunk and needs only names, so the others are read on demand. */
class ListedFile implements Listed {
  private found?: Stats;

  constructor(
    readonly name: string,
    private readonly path: string,
  ) {}

  get modified(): Date {
    return this.stats()?.mtime ?? new Date(0);
  }

  get size(): number {
    return this.stats()?.size ?? 0;
  }

  private stats(): Stats | undefined {
    return (this.found ??= unlessMissing(this.path, () => statSync(this.path)));
  }
}

function unlessMissing<T>(
  path: string,
  act: () => T,
  action: 'read' | 'delete' = 'read',
): T | undefined {
  try {
    return act();
  } catch (error) {
    if (systemCode(error) === 'ENOENT' || systemCode(error) === 'ENOTDIR') return undefined;
    throw fileError(action, path, error);
  }
}
