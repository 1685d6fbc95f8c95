import { EXPONENT_SCALE_BITS, scaleBits } from '../../shared/he/noise.js';
import { CONJUGATION_KEY, slotCount, type Party } from '../../shared/he/parameters.js';
import { copiesOf, NONE, place, sumsOf, type Plan } from '../../shared/plan/plan.js';
import { names } from '../../shared/protocol/names.js';
import type { KeySet } from '../../shared/protocol/objects.js';
import { matrixStacks, vectorStacks, type Encoding, type Upload } from './encoding.js';
import { warnOfLargeBias, warnOfSmallRows, warnOfSmallVectors } from './real-warnings.js';
import { warnOfLargeIntercepts, warnOfLooseBound, warnOfRowsBelowOne } from './real-warnings.js';
import * as reals from './reals.js';
import { requireRealShare, shareExponent } from './shares.js';

const AS_EXPONENTS = { scaleBits: EXPONENT_SCALE_BITS, atResultLevel: true };

/** Far above the noise of a slot, and far below any value that a forgery could use. */
const SAME = 1e-9;

const isPaired = ({ blocks }: Plan): boolean => blocks.some((block) => block.paired);

/** Reals go into slots scaled down, with their exponents in ciphertexts of their own. */
export function realEncoding({ holder, parameters, keys }: KeySet): Encoding {
  const asValues =
    (party: Party, plan: Plan) =>
    (upload: Upload): Upload => ({
      ...upload,
      scaleBits: scaleBits(party, holder),
      imaginarySign: isPaired(plan) ? (party === 'matrix' ? -1 : 1) : undefined,
    });
  return {
    paired: Object.hasOwn(keys, CONJUGATION_KEY),
    checkMatrix(model, shares, warn) {
      if (shares) {
        requireRealShare(model, shares);
        warnOfLooseBound(model, shares, warn);
      } else if (holder === 'vector') {
        warnOfSmallRows(model, warn);
      }
      warnOfLargeBias(model, warn);
      if (model.intercept) warnOfRowsBelowOne(model, warn);
    },
    checkVectors(batch, plan, warn) {
      if (plan.biased) warnOfSmallVectors(batch, warn);
      if (plan.intercept) warnOfLargeIntercepts(batch, warn);
    },
    matrixUploads(folder, plan, matrix) {
      const exponents = plan.shares
        ? new Int16Array(matrix.rowCount).fill(shareExponent(plan.shares))
        : reals.exponentsFor(holder, reals.rowExponents(matrix));
      const values = reals.scaledDown(matrix.values, matrix.rowPointers, exponents);
      const copies = copiesOf(plan);
      const scales = place(plan.blocks).blocks.map((block) => ({
        name: names.matrixScales(folder, block.index),
        count: sumsOf(block),
        slots: () =>
          new Float64Array(block.height * block.stacks).map((_, slot) => {
            const row = plan.rowMap[Math.floor((block.firstRow + slot) / copies)];
            return row === NONE ? 0 : exponents[row];
          }),
        ...AS_EXPONENTS,
      }));
      const stacks = matrixStacks(folder, plan, { ...matrix, values });
      return [...stacks.map(asValues('matrix', plan)), ...scales];
    },
    vectorUploads(jobId, plan, vectors) {
      const exponents = vectors.map((x) => reals.vectorExponent(reals.toDoubles(x)));
      // Adding the conjugate doubles a sum of pairs.
      const halving = isPaired(plan) ? 1 : 0;
      const scaled = vectors.map((x, copy) => {
        const isZero = exponents[copy] === reals.ZERO_EXPONENT;
        return reals.scaledDown(x, [0, x.length], [exponents[copy] + (isZero ? 0 : halving)]);
      });
      const copies = copiesOf(plan);
      const slots = (): Float64Array =>
        new Float64Array(slotCount(parameters)).map((_, slot) => exponents[slot % copies] ?? 0);
      return [
        ...vectorStacks(jobId, plan, scaled).map(asValues('vector', plan)),
        { name: names.vectorScale(jobId), count: 1, slots, ...AS_EXPONENTS },
      ];
    },
    partsOf: (block) => sumsOf(block) * (block.paired ? 1 : 2),
    Result: Float64Array,
    decode(parts, { height, tile = 1 }) {
      const [slots, exponents] = parts.map((part) => part.slots as Float64Array);
      // totalSum leaves copies of the sums in all the other slots.
      for (let slot = height * tile; slot < slots.length; slot++) {
        if (!(Math.abs(slots[slot] - slots[slot % (height * tile)]) < SAME)) return undefined;
      }
      const unscale = reals.unscaler();
      return {
        valueAt(slot) {
          const exponent = Math.round(exponents[slot]);
          const whole = Math.abs(exponents[slot] - exponent) < 1e-4 && Math.abs(exponent) <= 8192;
          return whole && Math.abs(slots[slot]) < 1.001
            ? unscale(slots[slot], exponent)
            : undefined;
        },
        isZero: (slot) => Math.abs(slots[slot]) < SAME,
      };
    },
  };
}
