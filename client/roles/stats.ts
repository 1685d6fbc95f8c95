import type { Meter, Operation } from '../../shared/he/meter.js';
import type { Layout, Numbers, Parameters } from '../../shared/he/parameters.js';
import type { Counts } from '../../shared/plan/cost.js';
import type { Store } from '../../shared/protocol/store.js';
import { CountingStore, noTraffic, type Traffic } from '../hosts/counting-store.js';

const PHASES = [
  'check',
  'plan',
  'keys',
  'encryptMatrix',
  'encryptVector',
  'evaluate',
  'decrypt',
] as const;
type Phase = (typeof PHASES)[number];

/** What one `multiply` measured. Times, operations and bytes are totals over a batch. */
export interface Stats {
  readonly layout: Layout;
  readonly numbers: Numbers;
  readonly parameters: Parameters;
  /** Such as "native avx512" or "seal". */
  readonly engine: string;
  readonly threads: number;
  readonly vectors: number;
  readonly vectorsPerJob: number;
  /** Of one job. */
  readonly plan: Counts;
  /** Wall-clock time. `keys` includes starting the threads and SEAL. */
  readonly milliseconds: Readonly<Record<Phase, number>>;
  /** Time inside the engine, native or SEAL, summed over threads. */
  readonly sealMilliseconds: Readonly<Record<Phase, number>>;
  readonly operations: Readonly<Record<Operation, number>>;
  readonly bytes: Readonly<Record<'matrixOwner' | 'vectorOwner' | 'keyHolder' | 'cloud', Traffic>>;
}

const zeros = (): Record<Phase, number> =>
  Object.fromEntries(PHASES.map((phase) => [phase, 0])) as Record<Phase, number>;

/** Books all the time since the last lap to one phase, so none goes uncounted. */
export class Stopwatch {
  readonly milliseconds = zeros();
  readonly sealMilliseconds = zeros();
  readonly traffic = { matrixOwner: noTraffic(), vectorOwner: noTraffic(), keyHolder: noTraffic() };
  private last = performance.now();
  private lastSeal = 0;

  /** The store, with all that goes through it booked to one party. */
  counting(party: keyof Stopwatch['traffic'], store: Store): Store {
    return new CountingStore(store, this.traffic[party]);
  }

  lap(phase: Phase, meter?: Meter): void {
    const now = performance.now();
    const seal = meter?.reading.sealMilliseconds ?? this.lastSeal;
    this.milliseconds[phase] += now - this.last;
    this.sealMilliseconds[phase] += seal - this.lastSeal;
    [this.last, this.lastSeal] = [now, seal];
  }
}
