/** What a thread can be asked to do. This file is the worker threads' entry point. */
import { createCaches } from '../../../functions/environment.js';
import { runTask } from '../../../functions/run-task.js';
import { HeSpmvError, type ErrorCode } from '../../../shared/errors.js';
import { engineFor } from '../../../shared/he/engines/choose.js';
import { createArithmetic } from '../../../shared/he/evaluate.js';
import { Meter, type Reading } from '../../../shared/he/meter.js';
import type { Parameters } from '../../../shared/he/parameters.js';
import { decrypt, type Decryption } from '../../../shared/he/secret/decrypt.js';
import { encrypt, type Encryption } from '../../../shared/he/secret/encrypt.js';
import { generateKeys } from '../../../shared/he/secret/keygen.js';
import type { Queue, Task } from '../../../shared/protocol/queue.js';
import { CountingStore, type Traffic } from '../counting-store.js';
import { openAddress, type Address, type LocalStore } from './scratch.js';

interface Delivery {
  readonly task: Task;
  /** Another thread gets the store's address. */
  readonly store: LocalStore | Address;
  /** Whether a later job may read the matrix again. */
  readonly laterJobs: boolean;
}

/** Each thread has caches of its own, in a process that is not ours. */
const STACK_MEBIBYTES = 256;

/** As in a Lambda, the functions' caches stay warm from task to task. They serve one store. */
export interface Warmth {
  location?: string;
  caches?: ReturnType<typeof createCaches>;
}

/** That of a thread in a pool. On the caller's thread, each order brings its own. */
const threadWarmth: Warmth = {};

/** One call of a cloud function. The messages that it sends go back to the caller. */
async function deliver(
  { task, store: given, laterJobs }: Delivery,
  meter: Meter,
  warm: Warmth,
): Promise<{ sent: Task[]; traffic: Traffic }> {
  const store = new CountingStore('location' in given ? given : openAddress(given));
  if (!warm.caches || warm.location !== store.location) {
    warm.caches?.stacks[Symbol.dispose]();
    warm.location = store.location;
    warm.caches = createCaches(laterJobs ? STACK_MEBIBYTES : 0);
  }
  let sent: Task[] = [];
  const queue: Queue = { send: async (tasks) => void (sent = sent.concat(tasks)) };
  await runTask(task, { store, queue, arithmetic: createArithmetic(meter), ...warm.caches });
  return { sent, traffic: store.traffic };
}

async function prepare(parameters: Parameters, meter: Meter): Promise<void> {
  (await engineFor(parameters)).contextOf(parameters, meter);
}

const WORK = {
  prepare,
  generateKeys,
  encrypt: (encryption: Encryption, meter: Meter) => encrypt(encryption, meter),
  deliver,
  decrypt: (decryption: Decryption, meter: Meter) => decrypt(decryption, meter),
};

export type WorkName = keyof typeof WORK;
export type Input<Name extends WorkName> = (typeof WORK)[Name] extends (
  input: infer T,
  meter: Meter,
  warmth: Warmth,
) => unknown
  ? T
  : never;
export type Output<Name extends WorkName> = Awaited<ReturnType<(typeof WORK)[Name]>>;

/** An error's class and code do not survive the trip between threads, so ours travel as data. */
export type Reply =
  | { readonly output: unknown; readonly reading: Reading }
  | { readonly code: ErrorCode; readonly message: string };

interface Order {
  readonly name: WorkName;
  readonly input: unknown;
  readonly warmth?: Warmth;
}

export default async function work({ name, input, warmth = threadWarmth }: Order): Promise<Reply> {
  const meter = new Meter();
  try {
    return { output: await WORK[name](input as never, meter, warmth), reading: meter.reading };
  } catch (error) {
    if (error instanceof HeSpmvError) return { code: error.code, message: error.message };
    throw error;
  }
}
