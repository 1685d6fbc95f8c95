// `npm run test:simulation` is the long run. HE_SPMV_TEST_SEED chooses other schedules.
import { afterEach, describe, expect, it, vi } from 'vitest';
import { readInput } from '../../functions/inputs.js';
import { bind } from '../../functions/job.js';
import { takeTicket } from '../../functions/tickets.js';
import { range } from '../../shared/concurrency.js';
import { takenTickets, ticketCount, ticketSchema } from '../../shared/protocol/ledger.js';
import { names, PREFIX } from '../../shared/protocol/names.js';
import { readParts, writeOrAdopt } from '../../shared/protocol/objects.js';
import { HeSpmvError } from '../../shared/errors.js';
import { CALM, Cloud } from './support/cloud.js';
import { runLife } from './support/control.js';
import { plainMatrix } from './support/plain-jobs.js';
import { randomFor } from './support/schedule.js';

vi.mock('../../functions/tickets.js', { spy: true });
vi.mock('../../functions/inputs.js', { spy: true });
afterEach(() => vi.resetAllMocks());
import { schedules } from './support/length.js';

const LONG = import.meta.env.MODE === 'long';
const FIRST_SEED = Number(process.env.HE_SPMV_TEST_SEED ?? 1);
const timeout = LONG ? 3_600_000 : undefined;

it('quotas, updates and removals hold in every schedule', { timeout }, async () => {
  const tally = {};
  for (let seed = FIRST_SEED; seed < FIRST_SEED + schedules(5000, 100); seed++) {
    await runLife(seed, tally).catch((cause) => {
      throw new Error(`with HE_SPMV_TEST_SEED=${seed}: ${cause.message}`, { cause });
    });
    vi.clearAllMocks();
  }
  if (LONG) process.stdout.write(`lives of a matrix: ${JSON.stringify(tally)}\n`);
  // All that can happen must really have happened.
  const outcomes = ['firstJobs', 'updatedJobs', 'QUOTA_EXCEEDED', 'MISPLACED', 'NOT_FOUND'];
  for (const kind of [...outcomes, 'sweptValues', 'duplicates', 'crashes', 'deadLetters']) {
    expect(tally[kind], kind).toBeGreaterThan(0);
  }
});

describe('the simulation catches', () => {
  async function firstComplaint() {
    for (let seed = 1; seed < 300; seed++) {
      const caught = await runLife(seed).catch((error) => error);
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
