import { setImmediate as afterMicrotasks } from 'node:timers/promises';
import { MemoryStore } from '../../faults/support/memory-store.js';

/** Slower than S3 usually is, so that what fits here has room to spare. */
const ROUND_MILLISECONDS = 80;
/** As many as S3Store has under way at once. */
const REQUESTS_PER_ROUND = 50;

/**
 * A store on a simulated clock, which counts its requests. `isThere` stands for more objects than
 * would fit in memory; only their tails can be read.
 */
export class SlowStore extends MemoryStore {
  counts = { reads: 0, writes: 0, pages: 0 };
  /** One name of each shape that was read or written, by S3's action. */
  readonly samples = new Map<string, [action: string, name: string]>();
  private readonly waiting: (() => void)[] = [];

  constructor(
    objects,
    private readonly isThere: (name: string) => boolean,
  ) {
    super(objects);
  }

  /** Runs `work` to its end, and returns the simulated seconds that it took. */
  async time(work: () => Promise<unknown>): Promise<number> {
    const started = this.now;
    let ended = false;
    const outcome = work().finally(() => (ended = true));
    outcome.catch(() => {});
    for (await afterMicrotasks(); !ended; await afterMicrotasks()) {
      this.now += ROUND_MILLISECONDS;
      for (const answer of this.waiting.splice(0, REQUESTS_PER_ROUND)) answer();
    }
    await outcome;
    return (this.now - started) / 1000;
  }

  round(): Promise<void> {
    return new Promise((resolve) => this.waiting.push(resolve));
  }

  private request(action: string, name: string): Promise<void> {
    this.counts[action === 's3:PutObject' ? 'writes' : 'reads']++;
    this.samples.set(action + name.replace(/\d+/g, ''), [action, name]);
    return this.round();
  }

  async put(name, bytes) {
    await this.request('s3:PutObject', name);
    return super.put(name, bytes);
  }

  async get(name) {
    await this.request('s3:GetObject', name);
    return super.get(name);
  }

  async tail(name, length) {
    await this.request('s3:GetObject', name);
    return this.isThere(name) ? tailOf(name, length) : super.tail(name, length);
  }

  /** A page of 1,000 names takes two rounds. */
  async list(prefix) {
    const listed = await super.list(prefix);
    for (let page = 0; page === 0 || page * 1000 < listed.length; page++) {
      this.counts.pages++;
      await this.round();
      await this.round();
    }
    return listed;
  }
}

/** The end of its name stands for an object's digest. */
export const tailOf = (name: string, length: number): Buffer => Buffer.from(name.slice(-length));
