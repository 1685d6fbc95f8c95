import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import type { Tinypool } from 'tinypool';
import type { Warmth } from './embedded/work.js';
import { Workers } from './workers.js';

/**
 * A thread takes about this many of the cost model's milliseconds to start and warm up. On SEAL
 * both the start and the work take about five times as long, so one figure serves both engines.
 */
const THREAD_START = 200;

/** With less work than this, a running thread gains a call less than the messages to it cost. */
const THREAD_SHARE = 30;

/** What is slow to make: the pool, and the caches of the functions on the caller's thread. */
interface Equipment {
  pool?: { readonly size: number; readonly started: Promise<Tinypool> };
  readonly warmth: Warmth;
}

/** The threads of one call, or of all the calls to an open matrix. They keep no process alive. */
export class Threads implements Disposable {
  private readonly equipment = takeSpare() ?? { warmth: {} };
  private allWork = 0;
  private poolSize = 0;
  private poolUsers = 0;

  /** Without `fixed`, threads are started once there has been enough work to pay for them. */
  constructor(private readonly fixed?: number) {}

  /** `work` is the cost model's estimate for the call, in milliseconds. */
  take(work: number, signal?: AbortSignal): Workers {
    const { equipment } = this;
    this.allWork += work;
    const worthwhile = Math.floor(Math.min(this.allWork / THREAD_START, work / THREAD_SHARE));
    const wanted = this.fixed ?? Math.min(availableParallelism(), worthwhile);
    if (wanted <= 1) return new Workers(1, equipment.warmth, signal);

    this.poolSize = Math.max(this.poolSize, wanted);
    if (equipment.pool?.size !== this.poolSize && this.poolUsers === 0) {
      stop(equipment);
      equipment.pool = { size: this.poolSize, started: startPool(this.poolSize) };
    }
    const { size, started } = equipment.pool!;
    this.poolUsers++;
    return new Workers(size, equipment.warmth, signal, started, () => this.poolUsers--);
  }

  /** Every call must have ended. */
  [Symbol.dispose](): void {
    const { equipment } = this;
    // A call that computed nothing must not push out what another has just left.
    if (spare && !equipment.pool && !equipment.warmth.caches) return;
    discardSpare();
    spare = { equipment, timer: setTimeout(discardSpare, LINGER).unref() };
  }
}

/** Programs call `submit` and `result` in loops, so a call leaves its equipment to the next. */
let spare: { equipment: Equipment; timer: NodeJS.Timeout } | undefined;
const LINGER = 5000;

function takeSpare(): Equipment | undefined {
  const taken = spare;
  spare = undefined;
  clearTimeout(taken?.timer);
  return taken?.equipment;
}

function discardSpare(): void {
  const equipment = takeSpare();
  stop(equipment);
  equipment?.warmth.caches?.stacks[Symbol.dispose]();
}

function stop(equipment: Equipment | undefined): void {
  equipment?.pool?.started.then((pool) => pool.destroy()).catch(() => undefined);
}

async function startPool(threads: number): Promise<Tinypool> {
  const { Tinypool } = await import('tinypool');
  const pool = new Tinypool({
    filename: createRequire(import.meta.url).resolve('#work'),
    minThreads: threads,
    maxThreads: threads,
    // A second order waits at the thread, so it does not idle while the main thread is busy.
    concurrentTasksPerWorker: 2,
    execArgv: [],
  });
  // A thread that fails while idle is replaced. One that fails at work rejects its order.
  return pool.on('error', () => undefined);
}
