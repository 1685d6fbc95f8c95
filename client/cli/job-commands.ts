/** The commands that start jobs and follow them. */
import type { Option } from 'commander';
import { HeSpmvError, printable } from '../../shared/errors.js';
import { columnCountOf } from '../../shared/plan/plan.js';
import type { ReadVectorsOptions } from '../files/index.js';
import { STATES } from '../inputs/options.js';
import { checkOptions } from '../inputs/schemas.js';
import { retryBatch, type RetryBatchOptions } from '../jobs/retry.js';
import { failed } from '../jobs/state.js';
import { listJobs, statusBatch } from '../jobs/status.js';
import type { StatusBatchOptions, VectorStatus } from '../jobs/status.js';
import { absent } from '../receipts/absence.js';
import { PublishedMatrix } from '../roles/published-matrix.js';
import { resultsOf, type ResultBatchOptions } from '../roles/results.js';
import { submitTo, type SubmitOptions } from '../roles/vector-owner.js';
import { fileFlags, VECTORS } from './file-flags.js';
import { flag, flags, ONLY_HOLDER, required, type AddCommand } from './flags.js';
import { asJson, checkPaths, loadVectors, outputVectors, print } from './io.js';
import { withoutFileFlags, type ResultFlags } from './io.js';
import { loadNames } from './names-file.js';
import { terminal } from './terminal.js';

const { onProgress, say } = terminal;

const IDS = 'ids that submit printed; with --receipt, they pick among its vectors';

const receipt = (help = 'the file that submit wrote, in place of ids'): Option =>
  flag('--receipt <file>', help);
const tidy = (): Option =>
  flag('--tidy', "in a directory store, drop each finished job's vector and partials");

export function addJobCommands(command: AddCommand): void {
  command(
    'submit',
    'vector owner: encrypt and upload vectors, and print an id for each',
    'x.csv --pattern A.pattern --keys keys --store s3://my-bucket --receipt x.receipt',
    [
      flags.pattern('the file that publish wrote'),
      flags.store(),
      flags.keys(ONLY_HOLDER),
      receipt('keep the names and ids here; the same command again then finishes the batch'),
      tidy(),
      flags.threads(),
      fileFlags.vectorFile(),
      fileFlags.table(),
    ],
  )
    .argument('<vector...>', VECTORS)
    .action(runSubmit);

  command('status', 'show the progress of some jobs or of all', '--store s3://my-bucket', [
    flags.store(),
    receipt(),
    flag('--matrix-id <id>', 'show only the jobs of this matrix'),
    flag('--state <state>', 'show only those in this state').choices(STATES),
    flags.json(),
  ])
    .argument('[job...]', IDS)
    .action(runStatus);

  command(
    'result',
    'key holder: download and decrypt y',
    '"$JOB" --pattern A.pattern --keys keys --store s3://my-bucket --wait -o y.csv',
    [
      flags.pattern('the file that publish wrote'),
      required(flags.keys('the directory of the secret key')),
      flags.store(),
      receipt(),
      flags.wait(),
      flags.output(),
      fileFlags.results(),
      flag('--no-names', "leave out a receipt's names"),
      fileFlags.matrixNames(),
      flags.threads(),
    ],
  )
    .argument('[job...]', IDS)
    .action(runResult);

  command(
    'retry',
    'redo what failed or stalled jobs are missing',
    '"$JOB" --store s3://my-bucket',
    [flags.store(), receipt(), tidy(), flags.threads()],
  )
    .argument('[job...]', IDS)
    .action(runRetry);
}

async function runSubmit(
  paths: string[],
  flags: SubmitOptions & ReadVectorsOptions,
): Promise<void> {
  checkOptions('submit', withoutFileFlags<SubmitOptions>(flags));
  await checkPaths(paths, []);
  using matrix = await PublishedMatrix.open(flags);
  const { pattern } = matrix;
  const { vectors, intercepts, vectorNames, names } = await loadVectors(
    paths,
    columnCountOf(pattern.plan),
    {
      ...flags,
      published: pattern,
    },
  );
  const { runsHere } = matrix.host;

  let sent = 0;
  const unfinished = (): string => howToGoOn(sent, vectors.length, runsHere, flags.receipt);
  const onSubmitted = (id: string): void => {
    print(id);
    if (++sent === vectors.length && !runsHere) terminal.unfinished = undefined;
  };
  terminal.unfinished = unfinished;
  const options = {
    ...withoutFileFlags(flags),
    intercepts,
    vectorNames,
    names,
    onProgress,
    onSubmitted,
  };
  const ids = await submitTo(matrix, vectors, { ...options, onWarning: say }).catch(
    (error: unknown) => {
      if (sent > 0 && sent < vectors.length) say(unfinished());
      throw error;
    },
  );
  terminal.unfinished = undefined;
  if (runsHere) requireNoFailure(await statusBatch({ store: flags.store, ids, onWarning: say }));
}

function howToGoOn(sent: number, all: number, runsHere: boolean, receipt?: string): string {
  const steps = [
    ...(sent > 0 && runsHere ? ['retry the printed ids, since some may not have run'] : []),
    ...(sent < all
      ? [`submit ${sent > 0 ? `the vectors from number ${sent + 1} on` : 'again'}`]
      : []),
  ];
  const wayOn = receipt
    ? 'run the same command again to finish the batch'
    : `${steps.join(', and ')} (with --receipt, the same command again finishes a batch)`;
  return `at least ${sent} of ${all} vectors are sent; ${wayOn}`;
}

/** Failures to spell out. A batch may have thousands, and mostly for one reason. */
const SHOWN = 10;

function requireNoFailure(vectors: readonly VectorStatus[]): void {
  const jobs = [...new Map(vectors.map((vector) => [vector.jobId, vector])).values()];
  const failures = jobs.filter(({ state }) => state === 'failed');
  if (failures.length === 0) return;
  if (jobs.length === 1) throw failed(failures[0]);
  for (const job of failures.slice(0, SHOWN)) say(failed(job).message);
  const more = failures.length > SHOWN ? '; status --state failed shows them all' : '';
  throw new HeSpmvError('JOB_FAILED', `${failures.length} of ${jobs.length} jobs failed${more}`);
}

const idsOf = (given: string[]): string[] | undefined => (given.length > 0 ? given : undefined);

async function runStatus(
  given: string[],
  { json, ...flags }: StatusBatchOptions & { json?: boolean },
): Promise<void> {
  const [ids, narrowed] = [idsOf(given), flags.state ?? flags.matrixId];
  const ofAll = !ids && flags.receipt === undefined;
  if (ofAll && (flags.state === 'unsent' || flags.state === 'gone')) {
    throw new HeSpmvError(
      'BAD_USAGE',
      `only a receipt knows what is ${flags.state}; give --receipt`,
    );
  }
  const found = await (ofAll ? listJobs(flags) : statusBatch({ ...flags, ids, onWarning: say }));
  if (json && given.length === 1 && !narrowed && flags.receipt === undefined) {
    return print(asJson({ ...found[0], id: undefined }));
  }
  if (json) return print(asJson(found));
  if (found.length === 0) say(`there are no ${narrowed ? 'such ' : ''}jobs in ${flags.store}`);
  for (const job of found) print(statusLine(job));
}

function statusLine(job: Omit<VectorStatus, 'id'> & { id?: string }): string {
  const { id, jobId, state, chunks, chunksDone, retries, submitted, matrixId, name, cause } = job;
  const cells = [
    id ?? jobId,
    state.padEnd(7),
    submitted && `${chunksDone}/${chunks} chunks`,
    retries > 0 && `retry ${retries}`,
    submitted?.replace(/\.\d+/, ''),
    matrixId && `matrix ${matrixId}`,
    job.revision && `revision ${job.revision}`,
    name && printable(name),
    cause,
  ];
  return cells.filter(Boolean).join('  ');
}

interface RunResultFlags extends ResultBatchOptions, ResultFlags {
  readonly output?: string;
  readonly matrixNames?: string;
}

async function runResult(
  given: string[],
  { output = '-', ...flags }: RunResultFlags,
): Promise<void> {
  const { receipt, matrixNames } = flags;
  const options = { ...withoutFileFlags(flags), ids: idsOf(given), onProgress };
  checkOptions<'result', ResultBatchOptions>('result', options);
  await checkPaths([flags.pattern, receipt ?? [], matrixNames ?? []].flat(), [output]);
  if ((flags.names || matrixNames) && /\.npy$/i.test(output)) {
    throw new HeSpmvError(
      'BAD_USAGE',
      `a .npy file holds no names; drop ${flags.names ? '--names' : '--matrix-names'}, or write .csv`,
    );
  }
  using matrix = await PublishedMatrix.open(flags);
  const { pattern } = matrix;
  const { rowNames } = matrixNames
    ? await loadNames(matrixNames, { ...pattern, rowCount: pattern.plan.rowCount })
    : {};

  terminal.unfinished = () =>
    'no result is written, and the jobs are as they were; run the same command again';
  const { names, vectors } = await resultsOf(matrix, { ...options, onWarning: say });
  if (output === '-') terminal.unfinished = undefined;
  await outputVectors(vectors, output, {
    vectorsIn: flags.resultsIn,
    names: (flags.names ?? receipt) ? names : undefined,
    rowNames,
  });
  terminal.unfinished = undefined;
}

async function runRetry(given: string[], flags: RetryBatchOptions): Promise<void> {
  terminal.unfinished = () => 'what was computed is kept; run the same command again for the rest';
  const vectors = await retryBatch({ ...flags, ids: idsOf(given), onProgress });
  terminal.unfinished = undefined;
  for (const vector of vectors) if (vector.state !== 'failed') print(statusLine(vector));
  requireNoFailure(vectors);
  const error = absent(flags.receipt!, vectors);
  if (error) throw error;
}
