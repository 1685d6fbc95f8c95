/** A directory store, seen from outside. */
import { readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';

export const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .map((name) => join(folder, name))
    .filter((path) => statSync(path).isFile());

export function versionOf(path) {
  const bytes = readFileSync(path);
  const isEnvelope = bytes.toString('latin1', 0, 6) === 'HESPMV';
  return isEnvelope ? bytes.readUInt16LE(6) : JSON.parse(bytes.toString()).version;
}

/** Leaves the job as a crash would: with no outcome, and without one of its partials. */
export function interrupt(store, job) {
  rmSync(join(store, 'results', job), { recursive: true });
  rmSync(join(store, 'partials', job, 'groups'), { recursive: true, force: true });
  rmSync(filesIn(join(store, 'partials', job, 'chunks'))[0]);
}
