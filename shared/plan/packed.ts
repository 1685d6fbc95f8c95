/**
 * The default layout: the CSSC order, cut into slices whose heights are powers of two. With 8 slots:
 *
 *     a b c d e      slice 0: height 2, width 4, depth 2    a f b g c h d .  |  e . . . . . . .
 *     f g h          slice 1: height 8, width 1, depth 1    i j k . . . . .
 *     i
 *     j              A chunk adds the products of its stack, then folds once, in log₂(width)
 *     k              rotations. Every slot then holds a finished sum, so no mask is needed.
 */
import type { Shape, SparsePattern } from '../sparse/csr.js';
import { longestFirst } from '../sparse/cssc.js';
import { costOf, count, type Target } from './cost.js';
import { NONE, type Block, type Plan } from './plan.js';
import { inRuns } from './runs.js';
import { fullRows, pairUp, similarityOrder, singleRows, type Groups } from './sharing.js';
import { cutSlices } from './slices.js';

/** Rows per gather. Each takes two key switches in every chunk, which must end within seconds. */
const MAX_STACKS = 128;

/** Groups that get the same number of stacks, longest first. */
interface Tier {
  readonly stacks: number;
  readonly groups: Uint32Array;
  readonly lengths: Uint32Array;
}

interface Candidate<T> {
  readonly target: T;
  readonly groups: Groups;
  readonly tiers: readonly Tier[];
  readonly cuts: readonly Block[][];
  readonly cost: number;
  readonly matrixSlots: number;
  readonly vectorCiphertexts: number;
}

/**
 * The cheapest plan on any of the targets whose matrix is at most `maxGrowth` times the size of the
 * plan without sharing. Undefined if a row is too long for the noise of them all.
 */
export function planPacked<T extends Target>(
  pattern: SparsePattern,
  targets: readonly T[],
  maxGrowth: number,
): { plan: Plan; target: T } | undefined {
  const [unshared] = candidates(singleRows(pattern), targets);
  if (!unshared) return undefined;

  const maxSlots = unshared.matrixSlots * maxGrowth;
  let best = maxGrowth > 1 ? bestPairing(unshared, targets, maxSlots) : unshared;
  for (const fitted of oneSlice(pattern, best)) {
    const next = candidates(fitted, [best.target]).find((it) => it.matrixSlots <= maxSlots);
    if (next && next.cost < best.cost) best = next;
  }
  return {
    plan: layOut(pattern.rowCount, pattern.columnIndices.length, best),
    target: best.target,
  };
}

/**
 * Pairs that barely pay can take the matrix past its limit, and so lose a whole round that would have
 * saved a tenth or more. Then the rounds start again and take only good pairs, as if the matrix cost 4 times as much.
 */
function bestPairing<T extends Target>(
  unshared: Candidate<T>,
  targets: readonly T[],
  maxSlots: number,
): Candidate<T> {
  const first = pairInRounds(unshared, targets, maxSlots, 1);
  const worthwhile = 0.9 * first.best.cost;
  if (first.costPastLimit > worthwhile) return first.best;
  const { best } = pairInRounds(unshared, targets, maxSlots, 4);
  return best.cost < worthwhile ? best : first.best;
}

/** `costPastLimit` is that of the round which made the matrix too large, if one did. */
function pairInRounds<T extends Target>(
  unshared: Candidate<T>,
  targets: readonly T[],
  maxSlots: number,
  matrixWeight: number,
): { best: Candidate<T>; costPastLimit: number } {
  let best = unshared;
  let groups: Groups | undefined = unshared.groups;
  while (groups.capacity < MAX_STACKS) {
    const { prices } = best.target;
    groups = pairUp(groups, {
      ...prices,
      matrixCiphertext: matrixWeight * prices.matrixCiphertext,
    });
    if (!groups) break;
    const found = candidates(groups, targets);
    const next = found.find((it) => it.matrixSlots <= maxSlots);
    if (!next) return { best, costPastLimit: found.at(0)?.cost ?? Infinity };
    // One round may lose a little to padding that the next more than wins back.
    if (next.cost > 1.1 * best.cost) break;
    if (next.cost < best.cost) best = next;
  }
  return { best, costPastLimit: Infinity };
}

/** Past this many vector ciphertexts, padding no longer counts. */
const FEW = 16;

/** The shallowest groups that fill one slice, as large as those of `paired` and twice as large. */
function* oneSlice(pattern: SparsePattern, paired: Candidate<Target>): Generator<Groups> {
  const { target, groups, vectorCiphertexts } = paired;
  if (groups.capacity < 4 || vectorCiphertexts > FEW) return;
  const order = similarityOrder(pattern);
  for (const capacity of [groups.capacity, 2 * groups.capacity]) {
    const lanes = 2 ** Math.ceil(Math.log2(Math.max(1, pattern.rowCount / capacity)));
    if (capacity > MAX_STACKS || lanes > target.slots) continue;
    const columns = (target.slots / lanes) * (target.paired ? 2 : 1);
    let shallowest: Groups | undefined;
    for (let depth = vectorCiphertexts - 1; depth > 0; depth--) {
      const fitted = inRuns(pattern, order, { capacity, lanes, length: depth * columns });
      if (!fitted) break;
      shallowest = fitted;
      depth = Math.ceil(Math.max(...fitted.lengths) / columns);
    }
    if (shallowest) yield shallowest;
  }
}

/** As planPacked, with a place for every row and column: the plan follows from the shape alone. */
export function planHidden<T extends Target>(
  shape: Shape,
  targets: readonly T[],
  maxGrowth: number,
): { plan: Plan; target: T } | undefined {
  let [best] = candidates(fullRows(shape, 1), targets);
  if (!best) return undefined;

  const maxSlots = best.matrixSlots * maxGrowth;
  for (let size = 2; maxGrowth > 1 && size <= MAX_STACKS && size < 2 * shape.rowCount; size *= 2) {
    const next = candidates(fullRows(shape, size), targets).find(
      (it) => it.matrixSlots <= maxSlots,
    );
    if (next && next.cost < best.cost) best = next;
  }
  const plan = layOut(shape.rowCount, shape.rowCount * shape.columnCount, best);
  const gatherMap = plan.gatherMap.map((group) => (group === NONE ? NONE : 0));
  return { plan: { ...plan, gatherMap }, target: best.target };
}

/** Cheapest first. Small groups either get the stacks of the full ones or slices of their own. */
function candidates<T extends Target>(groups: Groups, targets: readonly T[]): Candidate<T>[] {
  const order = longestFirst(groups.lengths);
  const tierings = [tiersOf(groups, order, () => groups.capacity)];
  if (groups.sizes.some((size) => size <= groups.capacity / 2)) {
    tierings.push(tiersOf(groups, order, (size) => 2 ** Math.ceil(Math.log2(size))));
  }
  const found: Candidate<T>[] = [];
  for (const target of targets) {
    for (const tiers of tierings) {
      const cuts = tiers.map((tier) => cutSlices(tier.lengths, tier.stacks, target));
      if (!cuts.every((cut) => cut !== undefined)) continue;
      const counts = count(cuts.flat());
      const matrixSlots = counts.matrixCiphertexts * target.slots;
      const [{ vectorCiphertexts }, cost] = [counts, costOf(counts, target.prices)];
      found.push({ target, groups, tiers, cuts, matrixSlots, vectorCiphertexts, cost });
    }
  }
  return found.sort((left, right) => left.cost - right.cost);
}

function tiersOf(groups: Groups, order: Uint32Array, tierOf: (size: number) => number): Tier[] {
  const tierBySize = Array.from({ length: groups.capacity + 1 }, (_, size) => tierOf(size));
  const tiers: Tier[] = [];
  for (const tier of new Set(tierBySize.slice(1))) {
    const members = new Uint32Array(order.length);
    const lengths = new Uint32Array(order.length);
    let [laneCount, stacks] = [0, 0];
    for (let position = 0; position < order.length; position++) {
      const group = order[position];
      if (groups.lengths[group] === 0 || tierBySize[groups.sizes[group]] !== tier) continue;
      stacks = Math.max(stacks, groups.sizes[group]);
      members[laneCount] = group;
      lengths[laneCount++] = groups.lengths[group];
    }
    tiers.push({
      stacks,
      groups: members.subarray(0, laneCount),
      lengths: lengths.subarray(0, laneCount),
    });
  }
  return tiers;
}

function layOut(
  rowCount: number,
  entryCount: number,
  { groups, tiers, cuts }: Candidate<Target>,
): Plan {
  const blocks = cuts.flat();
  const laneCount = blocks.reduce((sum, block) => sum + block.height, 0);
  const placeCount = blocks.reduce((sum, block) => sum + block.height * block.stacks, 0);
  const gatherMap = new Int32Array(laneCount).fill(NONE);
  const rowMap = new Int32Array(placeCount).fill(NONE);
  let [firstLane, firstRow] = [0, 0];
  tiers.forEach((tier, index) => {
    let top = 0;
    for (const { height, stacks } of cuts[index]) {
      const lanes = tier.groups.subarray(top, top + height);
      gatherMap.set(lanes, firstLane);
      for (let stack = 0; stack < stacks; stack++, firstRow += height) {
        for (let lane = 0; lane < lanes.length; lane++) {
          if (stack >= groups.sizes[lanes[lane]]) continue;
          rowMap[firstRow + lane] = groups.members[groups.starts[lanes[lane]] + stack];
        }
      }
      top += height;
      firstLane += height;
    }
  });
  return { rowCount, entryCount, blocks, gathers: groups.unions(), gatherMap, rowMap };
}
