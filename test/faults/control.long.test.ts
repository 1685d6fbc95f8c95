// `npm run test:simulation` is the long run. HE_SPMV_TEST_SEED chooses other schedules.
import { afterEach, describe, expect, it, vi } from 'vitest';
import { commit, nextRevision, writeRevision } from '../../client/roles/revisions.js';
import { admit } from '../../functions/admit.js';
import { readInput } from '../../functions/inputs.js';
import { bind } from '../../functions/job.js';
import { readMatrixStack } from '../../functions/matrix-stacks.js';
import { collectDigests, vectorObjects } from '../../functions/seals.js';
import { takeTicket } from '../../functions/tickets.js';
import { range } from '../../shared/concurrency.js';
import { readDecisions, readLatest, writeAdmission } from '../../shared/protocol/ledger.js';
import { takenTickets, ticketCount, ticketSchema } from '../../shared/protocol/ledger.js';
import { folderOf, names, PREFIX } from '../../shared/protocol/names.js';
import { readParts, writeOrAdopt } from '../../shared/protocol/objects.js';
import { requireAllShares } from '../../shared/protocol/shares.js';
import { HeSpmvError } from '../../shared/errors.js';
import { CALM, Cloud } from './support/cloud.js';
import { runLife } from './support/control.js';
import { schedules } from './support/length.js';
import { plainMatrix } from './support/plain-jobs.js';
import { randomFor } from './support/schedule.js';

vi.mock('../../functions/tickets.js', { spy: true });
vi.mock('../../functions/inputs.js', { spy: true });
vi.mock('../../functions/admit.js', { spy: true });
vi.mock('../../functions/matrix-stacks.js', { spy: true });
vi.mock('../../client/roles/revisions.js', { spy: true });
vi.mock('../../shared/protocol/shares.js', { spy: true });
afterEach(() => vi.resetAllMocks());

const LONG = import.meta.env.MODE === 'long';
const FIRST_SEED = Number(process.env.HE_SPMV_TEST_SEED ?? 1);
const timeout = LONG ? 3_600_000 : undefined;

const oneOwner = () => undefined;
const twoToFourOwners = (seed) => 2 + (seed % 3);

/** All that can happen must really have happened: what is common to all lives, and `outcomes`. */
async function runLives(title, lives, ownersOf, outcomes) {
  const tally = {};
  for (let seed = FIRST_SEED; seed < FIRST_SEED + lives; seed++) {
    await runLife(seed, tally, ownersOf(seed)).catch((cause) => {
      throw new Error(`with HE_SPMV_TEST_SEED=${seed}: ${cause.message}`, { cause });
    });
    vi.clearAllMocks();
  }
  if (LONG) process.stdout.write(`${title}: ${JSON.stringify(tally)}\n`);
  const ends = ['firstJobs', 'updatedJobs', 'QUOTA_EXCEEDED', 'MISPLACED', 'NOT_FOUND'];
  for (const kind of [
    ...outcomes,
    ...ends,
    'sweptValues',
    'duplicates',
    'crashes',
    'deadLetters',
  ]) {
    expect(tally[kind], kind).toBeGreaterThan(0);
  }
}

it('quotas, updates and removals hold in every schedule', { timeout }, () =>
  runLives('lives of a matrix', schedules(5000, 100), oneOwner, []),
);

it('shares that race with jobs and each other add up in every schedule', { timeout }, () =>
  runLives('lives of a sum of shares', schedules(1500, 60), twoToFourOwners, [
    'SHARES_MISSING',
    'IN_USE',
    'plantedPartials',
  ]),
);

describe('the simulation catches', () => {
  async function firstComplaint(ownersOf = oneOwner) {
    for (let seed = 1; seed < 300; seed++) {
      const caught = await runLife(seed, {}, ownersOf(seed)).catch((error) => error);
      if (caught) return caught.message;
    }
  }

  /** Counts the tickets, and takes the next. */
  const countingTickets =
    (looksWhoWon) =>
    async ({ jobId, matrixId, vectorsPerJob }, quota, { store }) => {
      for (let won = false; !won;) {
        const next = (await takenTickets(store, matrixId)).size;
        if (next >= ticketCount({ quota, vectorsPerJob }))
          throw new HeSpmvError('QUOTA_EXCEEDED', '');
        const holder = await writeOrAdopt(
          store,
          names.ticket(matrixId, next),
          { jobId },
          ticketSchema,
        );
        won = !looksWhoWon || holder.jobId === jobId;
      }
    };

  it.each([
    ['does not look who got a ticket', false, /exceeded|paid twice/],
    ['takes a ticket for each delivery', true, /paid twice|paid and was refused/],
  ])('a dispatch that %s', async (_, looksWhoWon, complaint) => {
    vi.mocked(takeTicket).mockImplementation(countingTickets(looksWhoWon));
    expect(await firstComplaint()).toMatch(complaint);
  });

  it('functions that do not hold a vector to its seal', async () => {
    vi.mocked(readInput).mockImplementation((store, job, name, count) =>
      readParts(store, bind(job, name), count),
    );
    expect(await firstComplaint()).toMatch(/two answers|two writers of (partials|results)/);
  });

  it('a dispatch that does not wait for all shares', async () => {
    vi.mocked(requireAllShares).mockImplementation(() => undefined);
    expect(await firstComplaint(twoToFourOwners)).toMatch(/before all shares were in/);
  });

  it('a dispatch that takes a planted partial for a job that was begun', async () => {
    const real = await vi.importActual('../../functions/admit.js');
    vi.mocked(admit).mockImplementation(async (job, delivery, environment) => {
      if (!delivery.hasPartials) return real.admit(job, delivery, environment);
      const { store } = environment;
      const pieceName = (piece) => names.vectorDigests(job.jobId, delivery.attempt, piece);
      const digests = await collectDigests(store, job, vectorObjects(job), {
        ...delivery,
        pieceName,
      });
      await writeAdmission(store, job, { revision: 0, digests });
    });
    expect(await firstComplaint(twoToFourOwners)).toMatch(/before all shares were in/);
  });

  it('an owner who does not look who got the revision', async () => {
    vi.mocked(commit).mockImplementation(async (store, pattern, change) => {
      const { number, revision } = await nextRevision(store, pattern, change);
      await writeRevision(store, pattern.matrixId, number, revision);
    });
    expect(await firstComplaint(twoToFourOwners)).toMatch(/wrongly told "accepted"/);
  });

  it('an owner who replaces a share that is taken', async () => {
    const real = await vi.importActual('../../client/roles/revisions.js');
    vi.mocked(commit).mockImplementation((store, pattern, change) =>
      real.commit(store, pattern, change).catch((error) => {
        if (error.code !== 'IN_USE') throw error;
        return real.commit(store, pattern, { ...change, update: true });
      }),
    );
    expect(await firstComplaint(twoToFourOwners)).toMatch(/two winners/);
  });

  it.each([
    ['leaves a share out', async ({ sources }) => sources.slice(1)],
    [
      "adds the latest shares, and not its job's",
      async ({ matrixId }, store) => {
        const { shares } = await readLatest(store, matrixId, await readDecisions(store, matrixId));
        return shares.map((upload) => folderOf(matrixId, upload));
      },
    ],
  ])('a multiply that %s', async (_, sourcesOf) => {
    const real = await vi.importActual('../../functions/matrix-stacks.js');
    vi.mocked(readMatrixStack).mockImplementation(async (job, chunk, stack, environment) => {
      const sources = await sourcesOf(job, environment.store);
      return real.readMatrixStack({ ...job, sources, seals: undefined }, chunk, stack, environment);
    });
    expect(await firstComplaint(twoToFourOwners)).toMatch(/a wrong result|two writers of partials/);
  });
});

it.each([
  ['without a quota', undefined, 3],
  ['that use up a quota', 1, 16],
  ['twice as many as the quota', 1 / 2, 12],
])('jobs at once, %s, ask the ledger little', { timeout }, async (_, share, most) => {
  const [random, jobs] = [randomFor(1), schedules(10_000, 200)];
  const quota = share && share * jobs;
  const matrix = await plainMatrix(random, [], 'bgv', { quota });
  for (const jobId of range(jobs).map(matrix.newId)) await matrix.writeJob(matrix.store, jobId);
  const cloud = new Cloud({ objects: matrix.store.objects, arithmetic: matrix.arithmetic }, random);
  cloud.weather = { ...CALM, concurrency: 16 };
  await cloud.drain();

  const done = cloud.store.namesUnder(PREFIX.results).filter((name) => name.endsWith('done.json'));
  expect(done).toHaveLength(quota ?? jobs);
  const asked = cloud.log.filter(({ name }) => name.startsWith(PREFIX.ledger));
  const perJob = (...verbs) => asked.filter(({ verb }) => verbs.includes(verb)).length / jobs;
  if (LONG)
    process.stdout.write(
      `quota ${quota}: ${perJob('put')} writes, ${perJob('list')} listings and ${perJob('get', 'tail')} reads a job\n`,
    );
  expect(perJob('put', 'list')).toBeLessThan(quota ? 5.5 : 2.2);
  expect(perJob('get', 'tail')).toBeLessThan(most);
});
