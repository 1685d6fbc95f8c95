/** Finds what has outlived its use. Its age is the time since its last object was written. */
import { mapBounded, TRANSFERS } from '../../shared/concurrency.js';
import { readAdmission, readDecisions, readRevision } from '../../shared/protocol/ledger.js';
import type { Decisions } from '../../shared/protocol/ledger.js';
import { folderOf, names, PREFIX } from '../../shared/protocol/names.js';
import { uploadsOf } from '../../shared/protocol/shares.js';
import type { Listed, Store } from '../../shared/protocol/store.js';
import type { Host } from '../hosts/host.js';
import { statusIn } from '../jobs/state.js';
import type { Target } from './removals.js';
import { ifReadable, lastChange, named, objectsById, readJobs, type SeenJob } from './survey.js';

export interface Sweep {
  readonly ended?: boolean;
  readonly abandoned?: boolean;
  /** Milliseconds since 1970. What has changed since then stays. */
  readonly before: number;
  readonly signal?: AbortSignal;
}

export async function findOld(host: Host, sweep: Sweep): Promise<Target[]> {
  const { store } = host;
  const { ended, abandoned, before, signal } = sweep;
  const isOld = (objects: readonly Listed[]): boolean => lastChange(objects) <= before;
  const { requests, vectors, partials, results } = PREFIX;
  const jobs = [...(await objectsById(store, requests, vectors, partials, results))];
  const isDone = (id: string, objects: Listed[]): boolean => !!named(objects, names.done(id));

  const oldJobs = await mapBounded(jobs, TRANSFERS, async ([id, objects]): Promise<Target[]> => {
    signal?.throwIfAborted();
    if (!isOld(objects)) return [];
    const hasEnded = async (): Promise<boolean> =>
      isDone(id, objects) || (await ifReadable(statusIn(host, id)))?.state === 'failed';
    const goes = named(objects, names.request(id)) ? ended && (await hasEnded()) : abandoned;
    return goes ? [{ kind: 'job', id, objects }] : [];
  });
  const targets = oldJobs.flat();
  if (!abandoned) return targets;

  const going = new Set(targets.map(({ id }) => id));
  const open = jobs
    .filter(([id, objects]) => named(objects, names.request(id)) && !isDone(id, objects))
    .flatMap(([id]) => (going.has(id) ? [] : id));
  const seen = (await ifReadable(readJobs(store, open, signal))) ?? [];
  for (const [id, objects] of await objectsById(store, PREFIX.matrices)) {
    const decisions = await readDecisions(store, id);
    if (decisions.removed || !named(objects, names.matrix(id))) {
      if (isOld(objects)) targets.push({ kind: 'matrix', id, objects });
      continue;
    }
    // A job that cannot be seen might need any values.
    if (seen.length < open.length) continue;
    const needed = await ifReadable(neededUploads(store, id, decisions, seen, before));
    for (const [upload, values] of needed ? byUpload(id, objects) : []) {
      if (needed!.has(upload) || !isOld(values)) continue;
      targets.push({ kind: 'values', id, objects: values });
    }
  }
  for (const [id, objects] of await objectsById(store, PREFIX.keys)) {
    if (named(objects, names.keySet(id)) || !isOld(objects)) continue;
    targets.push({ kind: 'key set', id, objects });
  }
  return targets;
}

/** Undefined stands for the values first published. */
type Upload = string | undefined;

function byUpload(matrixId: string, objects: readonly Listed[]): Map<Upload, Listed[]> {
  const uploads = new Map<Upload, Listed[]>();
  for (const object of objects) {
    const upload = /\/uploads\/([0-9a-f]{32})\//.exec(object.name)?.[1];
    const rest = object.name.slice(`${PREFIX.matrices}${folderOf(matrixId, upload)}/`.length);
    if (!/^(chunks|scales)\//.test(rest)) continue;
    (uploads.get(upload) ?? uploads.set(upload, []).get(upload)!).push(object);
  }
  return uploads;
}

/** Those that jobs which are not done were admitted with or may be, and any current since `since`. */
async function neededUploads(
  store: Store,
  matrixId: string,
  { revisions }: Decisions,
  open: readonly SeenJob[],
  since: number,
): Promise<Set<Upload>> {
  const needed = new Set<Upload>();
  const addRevision = async (number: number): Promise<void> =>
    uploadsOf(await readRevision(store, matrixId, number)).forEach((upload) => needed.add(upload));
  for (const job of open.filter((it) => it.matrixId === matrixId)) {
    const admission = await readAdmission(store, job);
    // Without one, the first release may have begun it, or a dispatch may be admitting it now.
    needed.add(admission?.upload);
    // The admission of a sum of shares names them only through its revision.
    if (admission?.revision) await addRevision(admission.revision);
    if (!admission)
      since = Math.min(since, lastChange(await store.list(names.request(job.jobId))) - 1);
  }
  const current = revisions.findLastIndex(({ modified }) => modified.getTime() <= since);
  if (current < 0) needed.add(undefined);
  for (const { number } of revisions.slice(Math.max(0, current))) await addRevision(number);
  return needed;
}
