/** What multiply and aggregate may read for a job: the objects that it was admitted with. */
import { mapBounded, TRANSFERS } from '../shared/concurrency.js';
import { HeSpmvError } from '../shared/errors.js';
import type { Binding } from '../shared/protocol/envelope.js';
import { readAdmission, readDecisions, type Admission } from '../shared/protocol/ledger.js';
import { folderOf, names } from '../shared/protocol/names.js';
import { readParts } from '../shared/protocol/objects.js';
import { uploadsOf } from '../shared/protocol/shares.js';
import type { Store } from '../shared/protocol/store.js';
import type { Environment } from './environment.js';
import { bind, loadRevision, type Job } from './job.js';
import { matrixSeal, sealBytes, sealOf, vectorObjects, type Seal } from './seals.js';

export interface AdmittedJob extends Job {
  /** Where its revision's values lie. For a sum of shares it is only a name, with nothing stored there. */
  readonly folder: string;
  /** The folders to read the values from: one for each owner. */
  readonly sources: readonly string[];
  /** What the mark of the finished job tells its owners, who cannot read the admission. */
  readonly used?: Omit<Admission, 'digests'>;
  /** A job has none if the first release dispatched it, just before the stack was upgraded. */
  readonly seals?: readonly Seal[];
}

export async function loadInputs(job: Job, environment: Environment): Promise<AdmittedJob> {
  const { store, jobs } = environment;
  const { jobId, matrixId } = job;
  const name = names.admission(matrixId, jobId);
  const read = async (): Promise<(Admission & { vector: Seal }) | undefined> => {
    const found = await readAdmission(store, job);
    return found && { ...found, vector: sealOf(vectorObjects(job), found.digests, name) };
  };
  const admitted = await jobs.get(name, read, ({ vector }) => sealBytes(vector));
  if (admitted) {
    const { revision, upload, vector } = admitted;
    const uploads = job.owners
      ? uploadsOf(await loadRevision(job, revision, environment))
      : [upload];
    const seals = await mapBounded(uploads, TRANSFERS, (it) => matrixSeal(job, it, environment));
    return {
      ...job,
      folder: folderOf(matrixId, upload),
      sources: uploads.map((it) => folderOf(matrixId, it)),
      used: { revision, upload },
      seals: [vector, ...seals],
    };
  }
  const { removed, revisions } = await readDecisions(store, matrixId);
  if (!removed && revisions.length === 0 && !job.quota && !job.owners) {
    return { ...job, folder: matrixId, sources: [matrixId] };
  }
  throw new HeSpmvError('EXPIRED', `job ${jobId} has not been admitted; retry the job`);
}

export function readInput(
  store: Store,
  job: AdmittedJob,
  name: string,
  count: number,
): Promise<Uint8Array[]> {
  const digest = job.seals?.find((seal) => seal.has(name))!.get(name);
  return readParts(store, bind(job, name), count, digest);
}

/** A partial is bound to its revision's folder, so that those of two revisions are never added. */
export function partialOf({ jobId, keyId, folder }: AdmittedJob, chunk: number): Binding {
  return { name: names.partial(jobId, chunk), keyId, matrixId: folder };
}
