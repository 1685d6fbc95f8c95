/** Chooses parameters and a plan together, since the noise limits which plans a set can carry. */
import { HeSpmvError } from '../../shared/errors.js';
import { MAX_REAL_ROW, noiseMargin } from '../../shared/he/noise.js';
import { ciphertextBytes, limbCount, slotCount } from '../../shared/he/parameters.js';
import { integerParameters, MAX_RANGE, REAL_PARAMETERS } from '../../shared/he/parameters.js';
import type { Layout, Parameters } from '../../shared/he/parameters.js';
import { costOf, count, pricesFor } from '../../shared/plan/cost.js';
import type { Prices, Ring, Target, Use } from '../../shared/plan/cost.js';
import { sideBySide } from '../../shared/plan/copies.js';
import { planHidden, planPacked } from '../../shared/plan/packed.js';
import { PAPER_SLOTS, planPaper } from '../../shared/plan/paper.js';
import { copiesOf, depthOf, type Plan, type Shares } from '../../shared/plan/plan.js';
import { LIMITS } from '../../shared/protocol/limits.js';
import type { SparsePattern } from '../../shared/sparse/csr.js';
import { option } from '../../shared/spelling.js';
import { DEFAULT_MAX_GROWTH, type PublishedOptions } from '../inputs/options.js';
import { pastExactRange, type Bounds } from './integers.js';

/** These bound each transfer, and a function's memory and time. */
const STACK_BYTES = 8 * 2 ** 20;
const CHUNK_BYTES = 128 * 2 ** 20;
const MAX_DEPTH = 32;

/** A cold function reads every share of its chunk. Up to 16 owners, this changes no plan. */
const COLD_CHUNK_BYTES = 16 * CHUNK_BYTES;

/**
 * A hidden pattern's job is large, so its chunks run side by side while its upload has one link.
 * Its key switches count for this share of their usual price.
 */
const HIDDEN_SHARE = 1 / 6;

/** However small the row bound, keys have room for a row of this many entries. */
const SHORTEST_ROW = 256;

export interface Planned {
  readonly plan: Plan;
  readonly parameters: Parameters;
}

/** All of a model that its plan depends on. */
export interface Outline {
  readonly matrix: SparsePattern;
  readonly bias?: unknown;
  readonly intercept?: boolean;
}

export interface Brief extends PublishedOptions {
  readonly layout: Layout;
  /** The parameter sets to choose from, cheapest first. */
  readonly sets: readonly Parameters[];
  readonly use: Use;
  /** Whether the keys allow two reals in a slot. */
  readonly paired?: boolean;
  readonly shares?: Shares;
}

export function ringOf(parameters: Parameters): Ring {
  return { degree: parameters.degree, limbs: limbCount(parameters) };
}

export function pricesOf(planned: Planned, use: Use): Prices {
  return pricesFor(ringOf(planned.parameters), use);
}

/** The cost model's milliseconds for one job. */
export function jobCost(planned: Planned, use: Use): number {
  return costOf(count(planned.plan.blocks), pricesOf(planned, use));
}

type Form = Omit<Brief, 'layout' | 'sets'>;

function targetOf(parameters: Parameters, form: Form): Target & { parameters: Parameters } {
  const { use, paired = false } = form;
  const owners = form.shares?.owners ?? 1;
  const { scheme } = parameters;
  const bytes = ciphertextBytes(parameters, limbCount(parameters), false);
  const prices = pricesFor(ringOf(parameters), use);
  return {
    parameters,
    slots: slotCount(parameters) / copiesOf(form),
    slotRows: scheme === 'ckks' ? 1 : 2,
    paired,
    maxDepth: Math.min(MAX_DEPTH, Math.floor(STACK_BYTES / bytes)),
    maxChunk: Math.floor(Math.min(CHUNK_BYTES, COLD_CHUNK_BYTES / owners) / bytes),
    prices: form.hidePattern ? { ...prices, keySwitch: prices.keySwitch * HIDDEN_SHARE } : prices,
    fits: (width, depth, chunks) =>
      scheme === 'ckks'
        ? owners * width * depth * (paired ? 2 : 1) <= MAX_REAL_ROW
        : noiseMargin(parameters, width, depth, chunks, { owners }) >= 0,
  };
}

/** The cheapest plan on any of the parameter sets. */
export function choosePlan({ matrix: pattern, bias, intercept }: Outline, brief: Brief): Planned {
  checkBrief(pattern, brief);
  const { layout, sets, shares } = brief;
  const owners = shares?.owners ?? 1;
  const planned = layout === 'paper' ? onPaper(pattern, sets, owners) : packed(pattern, brief);
  if (!planned) {
    const among = owners > 1 ? ` over ${owners} shares` : '';
    const length =
      owners > 1
        ? `${owners} times its length, and ${owners * SHORTEST_ROW} or more`
        : 'its length';
    throw new HeSpmvError(
      'OUT_OF_RANGE',
      sets[0].scheme === 'ckks'
        ? `a row has more than the ${Math.floor(MAX_REAL_ROW / owners)} entries for which reals keep their accuracy${among}; split the matrix by columns`
        : `a row has too many stored entries to be summed exactly${among} under these keys; make keys with a ${option('maxRowSum')} of at least ${length}, or split the matrix by columns`,
    );
  }
  const chunks = planned.plan.blocks.reduce((sum, block) => sum + block.chunks.length, 0);
  if (chunks > LIMITS.chunks) {
    throw new HeSpmvError(
      'LIMIT_EXCEEDED',
      `the matrix needs ${chunks} chunks, past the limit of ${LIMITS.chunks}; split it by rows`,
    );
  }
  const plan: Plan = {
    ...planned.plan,
    ...(bias ? { biased: true } : {}),
    ...(intercept && { intercept }),
    ...(shares && { shares }),
  };
  return { ...planned, plan };
}

function checkBrief(pattern: SparsePattern, brief: Brief): void {
  const { layout, hidePattern, vectorsPerJob = 1 } = brief;
  if (layout === 'paper' && (hidePattern || vectorsPerJob > 1)) {
    const asked = hidePattern ? option('hidePattern') : option('vectorsPerJob');
    throw new HeSpmvError(
      'BAD_USAGE',
      `the paper layout has no ${asked}; use ${option('layout', 'packed')}`,
    );
  }
  const { rowCount, columnCount, columnIndices } = pattern;
  const entries = hidePattern ? rowCount * columnCount : columnIndices.length;
  if (entries > LIMITS.entries) {
    throw new HeSpmvError(
      'LIMIT_EXCEEDED',
      `with ${option('hidePattern', true)} every cell is an entry, and ${rowCount} × ${columnCount} is past the limit of ${LIMITS.entries}; split the matrix by rows`,
    );
  }
  if (entries * copiesOf(brief) > LIMITS.entries) {
    throw new HeSpmvError(
      'LIMIT_EXCEEDED',
      `${copiesOf(brief)} copies of ${entries} entries are past the limit of ${LIMITS.entries}; lower ${option('vectorsPerJob')}`,
    );
  }
}

function packed(pattern: SparsePattern, brief: Brief): Planned | undefined {
  const { sets, hidePattern, vectorsPerJob = 1, maxGrowth = DEFAULT_MAX_GROWTH } = brief;
  const targets = sets.map((set) => targetOf(set, brief)).filter((target) => target.fits(1, 1, 1));
  // A smaller set may carry the rows only in a wasteful cut, so it competes with the next.
  for (let first = 0; first < targets.length; first += 2) {
    const planner = hidePattern ? planHidden : planPacked;
    const best = planner(pattern, targets.slice(first, first + 2), maxGrowth);
    if (best)
      return { plan: sideBySide(best.plan, vectorsPerJob), parameters: best.target.parameters };
  }
  return undefined;
}

function onPaper(
  pattern: SparsePattern,
  sets: readonly Parameters[],
  owners: number,
): Planned | undefined {
  const plan = planPaper(pattern);
  const parameters = sets.find((set) =>
    plan.blocks.every(({ chunks }) => {
      const width = chunks.reduce((widest, chunk) => Math.max(widest, chunk.width), 1);
      return noiseMargin(set, width, chunks.length, chunks.length, { owners }) >= 0;
    }),
  );
  return parameters && { plan, parameters };
}

export function realParameters(layout: Layout): Parameters {
  if (layout === 'packed') return REAL_PARAMETERS;
  throw new HeSpmvError(
    'BAD_USAGE',
    `the paper layout holds integers only; use ${option('layout', 'packed')}`,
  );
}

/**
 * Keys come before the matrix, so they are made for the longest row that the bound allows when no
 * entry is zero. Stored zeros can make a row longer still, which choosePlan catches.
 */
export function parametersForKeys(layout: Layout, bounds: Bounds | undefined): Parameters {
  if (!bounds) return realParameters(layout);
  const range = bounds.rowSum * bounds.vector;
  if (range > MAX_RANGE)
    throw pastExactRange(
      `${option('maxRowSum')} times ${option('maxVector')} is`,
      range,
      'lower a bound, or ',
    );
  const longest = Math.min(Math.max(Number(bounds.rowSum), SHORTEST_ROW), 2 ** 22);
  const sets = integerParameters(layout, range);
  const carries = (set: Parameters): boolean => {
    if (layout === 'paper') return noiseMargin(set, PAPER_SLOTS, longest, longest) >= 0;
    const width = Math.min(slotCount(set), 2 ** Math.ceil(Math.log2(longest)));
    const { fits, maxDepth } = targetOf(set, { use: 'each later job' });
    const depth = Math.ceil(longest / width);
    return fits(width, depth, Math.ceil(depth / maxDepth));
  };
  return sets.find(carries) ?? sets[sets.length - 1];
}

/** Whether the functions of format version 1, which do no centring, could overrun the noise. */
export function needsCentring({ plan, parameters }: Planned): boolean {
  if (parameters.scheme !== 'bgv') return false;
  return plan.blocks.some((block) => {
    const [{ chunks }, depth] = [block, depthOf(block)];
    return noiseMargin(parameters, chunks[0].width, depth, chunks.length, { centred: false }) < 0;
  });
}
