/**
 * An exact quota from write-once objects. A quota of N jobs has the tickets 0 to N − 1, and each
 * belongs to the job that writes it first, so no more than N can hold one.
 *
 * Nor may a job hold two. Its deliveries therefore first agree on the ticket to try, by writing a
 * claim, and go on to the next claim only when that ticket has gone to another job.
 *
 * Tickets are drawn from all over the range. Taken in order, each would be fought over by every
 * function that is running.
 *
 * When the tickets drawn are all taken, a search splits the range into 64 parts, those into 64 again, and
 * so on down to single tickets. It marks each range in which it finds none free. No ticket is ever
 * given back, so a mark stays true, and later searches pass over that range with one read.
 */
import { mapBounded, range } from '../shared/concurrency.js';
import { HeSpmvError } from '../shared/errors.js';
import { sha256 } from '../shared/protocol/document.js';
import { claimSchema, ticketCount, ticketSchema } from '../shared/protocol/ledger.js';
import { names } from '../shared/protocol/names.js';
import { readDocument, writeDocument, writeOrAdopt } from '../shared/protocol/objects.js';
import { askForQuotaAndRetry } from '../shared/protocol/remedies.js';
import type { Store } from '../shared/protocol/store.js';
import type { Environment } from './environment.js';
import type { Job } from './job.js';
import type { Checkpoint } from './time-slice.js';

const GUESSES = 8;
const PARTS = 64;
/** An open part usually turns up early, so the parts are read in groups of growing size. */
const GROUPS = [
  [0, 4],
  [4, 16],
  [16, PARTS],
] as const;

export async function takeTicket(
  { jobId, matrixId, vectorsPerJob }: Job,
  quota: number,
  { store }: Environment,
  checkpoint: Checkpoint,
): Promise<void> {
  const count = ticketCount({ quota, vectorsPerJob });
  for (let turn = 0; ; turn++) {
    const name = names.claim(matrixId, jobId, turn);
    let claim = await readDocument(store, name, claimSchema);
    if (!claim) {
      const ticket = await freeTicket(store, matrixId, count, name, checkpoint);
      if (ticket !== undefined) await writeDocument(store, name, { ticket }, 2);
      // Also when none is free: another delivery of this job may have taken the last.
      claim = await readDocument(store, name, claimSchema);
    }
    if (!claim) {
      throw new HeSpmvError(
        'QUOTA_EXCEEDED',
        `matrix ${matrixId} has used up its quota of ${quota} vectors; ${askForQuotaAndRetry()}`,
      );
    }
    const ticket = names.ticket(matrixId, claim.ticket);
    if ((await writeOrAdopt(store, ticket, { jobId }, ticketSchema)).jobId === jobId) return;
  }
}

/** The tickets from `first` up to, but not including, `end`. */
type Range = readonly [first: number, end: number];

/** Undefined when all are taken. The same `seed` looks in the same places first. */
async function freeTicket(
  store: Store,
  matrixId: string,
  count: number,
  seed: string,
  checkpoint: Checkpoint,
): Promise<number | undefined> {
  const draw = (purpose: string, among: number): number =>
    parseInt(sha256(`${seed} ${purpose}`).slice(0, 12), 16) % among;

  /** A ticket shows by itself that it is taken. A longer range counts as open until it is marked. */
  const isOpen = async ([first, end]: Range): Promise<boolean> => {
    const name =
      end - first === 1 ? names.ticket(matrixId, first) : names.spentTickets(matrixId, first, end);
    return !(await store.tail(name, 1));
  };

  const search = async ([first, end]: Range): Promise<number | undefined> => {
    if (end - first === 1) return first;
    const parts = split([first, end]);
    const start = draw(`${first} ${end}`, parts.length);
    const inTurn = [...parts.slice(start), ...parts.slice(0, start)];
    for (const [from, to] of GROUPS) {
      const group = inTurn.slice(from, to);
      const open = await mapBounded(group, PARTS, isOpen);
      for (const part of group.filter((_, index) => open[index])) {
        const ticket = await search(part);
        if (ticket !== undefined) return ticket;
      }
    }
    await writeDocument(store, names.spentTickets(matrixId, first, end), {}, 2);
    checkpoint();
    return undefined;
  };

  if (count === 0 || !(await isOpen([0, count]))) return undefined;
  for (let turn = 0; turn < Math.min(count - 1, GUESSES); turn++) {
    const guess = draw(`guess ${turn}`, count);
    if (await isOpen([guess, guess + 1])) return guess;
  }
  return search([0, count]);
}

/** The cuts lie at multiples of a power of PARTS, so most marks still serve once a quota is raised. */
function split([first, end]: Range): Range[] {
  let size = 1;
  while (size * PARTS < end - first) size *= PARTS;
  return range(Math.ceil((end - first) / size)).map((index) => [
    first + index * size,
    Math.min(first + (index + 1) * size, end),
  ]);
}
