import type { Layout, Numbers } from '../../shared/he/parameters.js';
import type { DoubtOptions } from './doubts.js';
import type { WarningOptions } from './option-names.js';

export interface Progress {
  readonly phase: 'encryptMatrix' | 'encryptVector' | 'evaluate' | 'decrypt';
  /** Steps of this phase. A batch may go through a phase several times. */
  readonly done: number;
  readonly total: number;
}

export interface WorkOptions extends DoubtOptions {
  /** @default as many cores as the job has work for */
  readonly threads?: number;
  /** The call rejects with the signal's reason, and leaves nothing that looks complete. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

export interface StoreOptions extends WarningOptions {
  /** A directory, or s3://bucket. */
  readonly store: string;
  readonly signal?: AbortSignal;
}

export interface TidyOptions {
  /** In a directory store, drop each job's vector and partials once it is done. */
  readonly tidy?: boolean;
}

export interface GrowthOptions {
  /**
   * How many times larger the encrypted matrix may become so that rows share gathers. 1 turns
   * sharing off.
   * @default 3
   */
  readonly maxGrowth?: number;
}

export interface PublishedOptions extends GrowthOptions {
  /** Give every cell a place, so that nothing handed over depends on where the entries are. */
  readonly hidePattern?: boolean;
  /**
   * The most vectors that share a job. A power of two wastes no slots.
   * @default 1
   */
  readonly vectorsPerJob?: number;
}

export interface OwnersOptions {
  /**
   * The matrix is the sum of this many owners' shares, and this is the first. At most 64.
   * @default 1
   */
  readonly owners?: number;
  /**
   * The most that the magnitudes in a row may add up to, in any one share. It is public, and reals need it.
   * @default for integers, the key set's row bound divided by `owners`
   */
  readonly shareBound?: number | bigint;
}

export interface PlanOptions extends GrowthOptions {
  /** @default 'packed' */
  readonly layout?: Layout;
  /** @default 'integer' when every value is an integer, else 'real' */
  readonly numbers?: Numbers;
}

export interface BoundOptions {
  /**
   * For integers: the most that the magnitudes in one row may add up to.
   * @default 2^20
   */
  readonly maxRowSum?: number | bigint;
  /**
   * For integers: the largest magnitude in a vector.
   * @default 2^18
   */
  readonly maxVector?: number | bigint;
}

export const DEFAULT_MAX_GROWTH = 3;
export const STATES = ['running', 'done', 'failed', 'unsent', 'gone'] as const;
