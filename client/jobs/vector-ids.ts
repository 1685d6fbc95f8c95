/** A vector that has a job to itself has that job's id. Those that share one are JOB.0, JOB.1, … */
import { range } from '../../shared/concurrency.js';
import { HeSpmvError } from '../../shared/errors.js';
import type { Request } from '../../shared/protocol/manifests.js';
import { checkId } from '../../shared/protocol/names.js';

export interface VectorId {
  readonly jobId: string;
  readonly place?: number;
}

export function vectorIdsOf(jobId: string, { vectors }: Pick<Request, 'vectors'>): string[] {
  return vectors === undefined ? [jobId] : range(vectors).map((place) => `${jobId}.${place}`);
}

export function parseVectorId(id: string): VectorId {
  const [, jobId, place] =
    /^([0-9a-f]{32})\.(0|[1-9]\d{0,8})$/.exec(typeof id === 'string' ? id : '') ?? [];
  return jobId ? { jobId, place: Number(place) } : { jobId: checkId('job', id) };
}

/** The slots past a job's last vector decrypt to zeros, which must not pass for a result. */
export function placeInJob({ jobId, place }: VectorId, { vectors }: Request): number {
  if (place === undefined ? (vectors ?? 1) === 1 : place < (vectors ?? 0)) return place ?? 0;
  const ids = vectorIdsOf(jobId, { vectors });
  const holds =
    ids.length === 1 ? `one vector, ${ids[0]}` : `the vectors ${ids[0]} to ${ids.at(-1)}`;
  throw new HeSpmvError(
    place === undefined ? 'BAD_USAGE' : 'NOT_FOUND',
    `job ${jobId} holds ${holds}; give an id that submit printed`,
  );
}
