import { channel } from 'node:diagnostics_channel';
import { setImmediate } from 'node:timers/promises';
import pLimit from 'p-limit';
import type { Tinypool } from 'tinypool';
import { HeSpmvError } from '../../shared/errors.js';
import { Meter } from '../../shared/he/meter.js';
import type { Values } from '../../shared/sparse/csr.js';
import { noTraffic } from './counting-store.js';
import type { Input, Output, Reply, Warmth, WorkName } from './embedded/work.js';

/** Loaded on first use, so that commands which compute nothing start sooner. */
let work: typeof import('./embedded/work.js').default | undefined;

/** Tells benchmarks and profilers what the engine did in each call. */
const readings = channel('he-spmv:meter');

/** Runs one call's orders on a pool of threads or, when there is one thread, on the caller's. */
export class Workers implements Disposable {
  readonly meter = new Meter();
  /** What the functions have moved, where this machine runs them. */
  readonly cloudTraffic = noTraffic();
  /** As on a thread of the pool, one order computes while another waits for the disk. */
  private readonly inTurn = pLimit(2);

  constructor(
    readonly threads: number,
    private readonly warmth: Warmth,
    private readonly signal?: AbortSignal,
    private readonly pool?: Promise<Tinypool>,
    private readonly release?: () => void,
  ) {}

  async run<Name extends WorkName>(name: Name, input: Input<Name>): Promise<Output<Name>> {
    this.signal?.throwIfAborted();
    const reply: Reply = await (this.pool?.then((pool) => pool.run({ name, input })) ??
      this.inTurn(async () => {
        await setImmediate(); // lets signals and timers in
        this.signal?.throwIfAborted();
        work ??= (await import('./embedded/work.js')).default;
        return work({ name, input, warmth: this.warmth });
      }));
    if ('code' in reply) throw new HeSpmvError(reply.code, reply.message);
    this.meter.add(reply.reading);
    return reply.output as Output<Name>;
  }

  /** A view would take its whole buffer along to another thread. */
  portable(view: Values): Values {
    return this.pool ? view.slice() : view;
  }

  [Symbol.dispose](): void {
    readings.publish(this.meter.reading);
    this.release?.();
  }
}

/** A copy that every order can carry to a thread without being copied again. */
export function share(bytes: Uint8Array): Uint8Array {
  const shared = new Uint8Array(new SharedArrayBuffer(bytes.length));
  shared.set(bytes);
  return shared;
}
