import { mapBounded, TRANSFERS } from '../../shared/concurrency.js';
import { HeSpmvError, isDenied, quote } from '../../shared/errors.js';
import type { Request } from '../../shared/protocol/manifests.js';
import { ID_PATTERN, names, PREFIX } from '../../shared/protocol/names.js';
import { readRequest } from '../../shared/protocol/objects.js';
import type { Store } from '../../shared/protocol/store.js';
import { byFrontEnd, option } from '../../shared/spelling.js';
import type { Host } from '../hosts/host.js';
import { openHost } from '../hosts/open.js';
import { warn } from '../inputs/option-names.js';
import type { StoreOptions } from '../inputs/options.js';
import { checkOptions } from '../inputs/schemas.js';
import { removeKeySet, removeTarget, requireUnused, type Target } from './removals.js';
import { bytesOf, ifReadable } from './survey.js';
import { findOld } from './sweep.js';
import { parseVectorId, placeInJob, vectorIdsOf } from '../jobs/vector-ids.js';

export interface RemoveOptions extends StoreOptions {
  /** Take jobs that are done or have failed, with their results. */
  readonly ended?: boolean;
  /** Take unfinished uploads, what a removal left, and values that an update has replaced. */
  readonly abandoned?: boolean;
  /** Seconds for which those must not have changed. */
  readonly olderThan?: number;
  /** Report what would go, and delete nothing. */
  readonly dryRun?: boolean;
}

export interface Removed extends Pick<Target, 'kind' | 'id'> {
  readonly bytes: number;
}

/** Whatever uses a thing goes before it. */
const ORDER = ['job', 'values', 'matrix', 'key set'] as const;

/**
 * Deletes jobs, matrices and key sets by id, or by age when `ids` is empty. A refusal comes before
 * anything is deleted. A call that was cut short can be made again.
 */
export async function remove(ids: readonly string[], options: RemoveOptions): Promise<Removed[]> {
  checkOptions('remove', options);
  checkChoice(ids, options);
  return removeFrom(await openHost(options), ids, options);
}

export async function removeFrom(
  host: Host,
  ids: readonly string[],
  options: Omit<RemoveOptions, 'store'>,
  now: number = Date.now(),
): Promise<Removed[]> {
  const { store } = host;
  const { olderThan, dryRun, signal } = options;
  const byAge = olderThan !== undefined;
  const targets = byAge
    ? await findOld(host, { ...options, before: now - 1000 * olderThan })
    : await findByIds(store, ids, options);

  const removed: Removed[] = [];
  const denials: HeSpmvError[] = [];
  for (const kind of ORDER) {
    const removeOne = async (target: Target): Promise<void> => {
      // A directory reads sizes on demand.
      const bytes = bytesOf(target.objects);
      if (!dryRun) await (kind === 'key set' ? removeKeySet : removeTarget)(store, target, signal);
      removed.push({ kind, id: target.id, bytes });
    };
    const own = targets.filter((target) => target.kind === kind);
    await mapBounded(own, kind === 'job' ? TRANSFERS : 1, removeOne).catch((cause: unknown) => {
      if (!isDenied(cause)) throw cause;
      const fault = `you may not remove ${PLURALS[kind]}, which takes a policy of its own: ${cause.message}`;
      denials.push(new HeSpmvError('ACCESS_DENIED', fault, { cause }));
      // By age each role clears its own kinds.
      if (!byAge) throw denials[0];
    });
  }
  if (denials.length > 0 && removed.length === 0) throw denials[0];
  for (const { message } of denials) warn(options, message);
  return removed;
}

const PLURALS = { job: 'jobs', values: 'matrices', matrix: 'matrices', 'key set': 'key sets' };

function checkChoice(ids: readonly string[], options: RemoveOptions): void {
  const { ended, abandoned, olderThan } = options;
  const refuse = (message: string): never => {
    throw new HeSpmvError('BAD_USAGE', message);
  };
  if (!Array.isArray(ids)) refuse('the ids must be a list, which is empty to remove by age');
  const hasKind = ended || abandoned;
  const hasAge = olderThan !== undefined;
  if (ids.length > 0) {
    if (hasKind || hasAge) refuse('remove takes ids or an age, not both; make two calls');
  } else if (!hasKind) {
    refuse(
      `say what to remove: give ids, or ${option('olderThan')} with ${option('ended', true)} or ${option('abandoned', true)}`,
    );
  } else if (!hasAge) {
    const example = byFrontEnd({ command: ', such as 30d', library: ' in seconds' });
    refuse(`say how old it must be: give ${option('olderThan')}${example}, or 0 for any age`);
  }
}

async function findByIds(
  store: Store,
  given: readonly string[],
  options: Omit<RemoveOptions, 'store'>,
): Promise<Target[]> {
  const ids = await wholeIds(store, given);
  const found = await mapBounded(ids, TRANSFERS, (id) => {
    options.signal?.throwIfAborted();
    return findById(store, id);
  });
  const targets = found.flatMap((target) => target ?? []);
  const missing = ids.filter((_, at) => !found[at]);
  const nothing = (id: string): string => `there is nothing with the id ${id} in ${store.location}`;
  if (targets.length === 0 && !(await wasThere(store, missing[0]))) {
    const wayOut = `it may have been removed already, or else check the id and ${option('store')}`;
    throw new HeSpmvError('NOT_FOUND', `${nothing(missing[0])}; ${wayOut}`);
  }
  for (const { id } of targets.filter(({ kind }) => kind === 'key set')) {
    await requireUnused(store, id, targets, options.signal);
  }
  // An earlier call may have got that far.
  for (const id of missing) warn(options, `${nothing(id)}; it may have been removed already`);
  return targets;
}

/** JOB.3 stands for its job only together with all the others, whose results would go with it. */
async function wholeIds(store: Store, given: readonly string[]): Promise<string[]> {
  const [ids, all] = [new Set<string>(), new Set(given)];
  const requests = new Map<string, Request | undefined>();
  for (const id of all) {
    if (typeof id !== 'string' || !/^[0-9a-f]{32}([0-9a-f]{32}|\.(0|[1-9]\d{0,8}))?$/.test(id)) {
      throw new HeSpmvError(
        'BAD_USAGE',
        `${quote(String(id))} is not an id; give a whole one, as list or status shows it`,
      );
    }
    const [whole] = id.split('.');
    ids.add(whole);
    if (id === whole) continue;
    const isFirst = !requests.has(whole);
    if (isFirst) requests.set(whole, await ifReadable(readRequest(store, whole)));
    const request = requests.get(whole);
    if (!request) continue;
    placeInJob(parseVectorId(id), request);
    if (all.has(whole) || !isFirst) continue;
    const sharers = vectorIdsOf(whole, request);
    if (sharers.every((sharer) => all.has(sharer))) continue;
    throw new HeSpmvError(
      'BAD_USAGE',
      `${id} is one of ${sharers.length} vectors that share a job, and cannot go alone; give ${whole} to remove them all`,
    );
  }
  return [...ids];
}

/** A matrix comes first, since a vector owner can give a job any id. */
async function findById(store: Store, id: string): Promise<Target | undefined> {
  const under = async (kind: Target['kind'], ...places: string[]): Promise<Target | undefined> => {
    const objects = (await Promise.all(places.map((place) => store.list(place)))).flat();
    return objects.length > 0 ? { kind, id, objects } : undefined;
  };
  const folder = (prefix: string): string => `${prefix}${id}/`;
  if (ID_PATTERN.key.test(id)) return under('key set', folder(PREFIX.keys));
  const { requests, vectors, partials, results } = PREFIX;
  return (
    (await under('matrix', folder(PREFIX.matrices))) ??
    under('job', names.request(id), ...[requests, vectors, partials, results].map(folder))
  );
}

/** The ledger remembers matrices and the jobs that they admitted. */
async function wasThere(store: Store, id: string): Promise<boolean> {
  for (const folder of await store.folders(PREFIX.ledger)) {
    const matrixId = folder.slice(PREFIX.ledger.length, -1);
    if (matrixId === id || (await store.has(names.admission(matrixId, id)))) return true;
  }
  return false;
}
