/**
 * Whether a block decrypts correctly, from a bound on one coefficient of its noise that fails with a
 * chance under 2^-48, for any data. One operand is under the secret key and one under the public key.
 *
 * A rotation only moves coefficients and flips their signs, so a fold of `width` terms multiplies
 * the bound by `width` at most, whether or not a tile does part of it. BFV's noise does not depend
 * on the plaintexts. BGV's does, and `bgvProduct` takes each term at its worst.
 *
 * With K owners, the operand under the public key is a sum of K fresh ciphertexts, each centred. A
 * product with that sum is the sum of the K products, so its noise is at most K times one product's,
 * even if all the shares are the same ciphertext. Key switches and switching down come after the sum,
 * and add what they would for one owner.
 */
import { depthOf, type Block, type Chunk } from '../plan/plan.js';
import { limbCount, type Parameters, type Party } from './parameters.js';

/** SEAL's centred binomial error. */
const FRESH = 3.24;

/**
 * Deviations kept clear of a product of two Gaussians, whose tail falls as exp(-√2 z) and not
 * faster. That covers every other term too.
 */
const TAIL = 24;

/**
 * Deviations kept clear of a sum of many independent terms. It takes 8.3; the rest allows for the
 * spread of the norm that weighs them.
 */
const GAUSSIAN_TAIL = 12;

/**
 * Σ a·b over a stack, in units of t². With s the ternary secret,
 *
 *     a = m + e                       plaintexts m and m′ have coefficients within ±1/2; e is fresh
 *     b = m′ + (p + r)·(1 + s)        rounding: its mean p, ±1/2 after centring, and the rest r
 *
 * Terms with e or r are new in each ciphertext, and grow with the root of the depth. The others may
 * be the same all through a stack.
 */
function bgvProduct(degree: number, depth: number, centred: boolean): number {
  const secret = Math.sqrt(2 / 3);
  const plaintextNorm = Math.sqrt(degree) / 2;
  // The most by which p lengthens a polynomial.
  const meanGain = centred ? Math.sqrt(2 * degree) / 2 : degree / Math.PI;
  const same =
    degree / 2 + // m·m′ and m·p, with all signs agreeing
    GAUSSIAN_TAIL * secret * meanGain * plaintextNorm; // m·p·s
  const bNorm = Math.sqrt(degree * (1 / 4 + (1 + (2 * degree) / 3) / 3));
  const fresh =
    (centred ? GAUSSIAN_TAIL : TAIL) * FRESH * bNorm + // e·b
    TAIL * plaintextNorm * Math.sqrt((1 + (2 * degree) / 3) / 12); // m·r·(1 + s), if m is one wave
  return same * depth + fresh * Math.sqrt(depth);
}

/** How the cloud evaluates a block. */
interface Method {
  /** The functions of format version 1 do no centring. @default true */
  readonly centred?: boolean;
  /** The last part of the fold, of this width, comes after switching down. @default 1 */
  readonly lowWidth?: number;
  /** The shares that are added to make the matrix. @default 1 */
  readonly owners?: number;
}

/** Bits to spare for a block of `depth` ciphertexts in `chunks` chunks. Negative does not fit. */
export function noiseMargin(
  parameters: Parameters,
  width: number,
  depth: number,
  chunks: number,
  { centred = true, lowWidth = 1, owners = 1 }: Method = {},
): number {
  const { scheme, degree, moduli, resultLimbs } = parameters;
  const t = Number(parameters.plainModulus);
  const limbs = limbCount(parameters);
  const modulus = (count: number): number =>
    2 ** moduli.slice(0, count).reduce((sum, bits) => sum + bits);
  // Dropping a prime rounds both polynomials, and the second meets the ternary secret. BGV rounds
  // into [0, 1), BFV to the nearest. Public-key encryption ends with such a drop.
  const rounding = Math.sqrt((1 + (2 * degree) / 3) / (scheme === 'bgv' ? 3 : 12));
  const largest = Math.max(...moduli.slice(0, limbs));
  const keySwitch =
    rounding + FRESH * Math.sqrt((degree * limbs) / 3) * 2 ** (largest - moduli[limbs]);

  // All in units of t. Key switching is taken to grow with the count of chunks, not with its root.
  const summed =
    scheme === 'bgv'
      ? owners * t * bgvProduct(degree, depth, centred) + TAIL * 2 * chunks * keySwitch
      : TAIL *
        (owners * 2 * t * Math.sqrt(degree * depth) * rounding ** 2 + 24 * chunks * keySwitch) * // then the mask:
        (t * Math.sqrt(degree / 4));
  const switched = TAIL * chunks * (lowWidth * rounding + (lowWidth - 1) * keySwitch);
  return -Math.log2(2 * t * ((width * summed) / modulus(limbs) + switched / modulus(resultLimbs)));
}

/**
 * A rotation at the result's level takes half the time, but the noise of switching down is then
 * folded too. This is the widest end of a chunk's fold for which the block has that room: a tile goes
 * in whole or not at all. Reals have none, since they spend all their room on accuracy.
 */
export function lowWidthOf(
  parameters: Parameters,
  { width }: Chunk,
  block: Block,
  owners: number = 1,
): number {
  if (parameters.scheme !== 'bgv' || block.masked) return 1;
  const { chunks, tile = 1 } = block;
  const fits = (lowWidth: number): boolean =>
    noiseMargin(parameters, width, depthOf(block), chunks.length, { lowWidth, owners }) >= 0;
  if (fits(width)) return width;
  let lowWidth = 1;
  while ((width / tile) % (2 * lowWidth) === 0 && fits(2 * lowWidth)) lowWidth *= 2;
  return lowWidth;
}

/**
 * CKKS scales, as powers of two. They add up to 118. A row's error is the vector's noise times the
 * row's 2-norm, which is at most 1, plus the matrix's noise times the root of the row's length. So
 * the matrix gets the larger share, and whoever uses the noisier public key gets four bits more.
 * Pairs halve x, since adding the conjugate doubles the sum. Its noise then stays under 1e-12.
 */
export function scaleBits(party: Party, holder: Party): number {
  const vector = holder === 'matrix' ? 56 : 52;
  return party === 'vector' ? vector : 118 - vector;
}

/**
 * At this length the matrix's noise reaches 1.5e-12 in its far tail: all that the accuracy allows.
 * Each share adds noise of its own to every entry, so with K owners an entry counts K times.
 */
export const MAX_REAL_ROW = 2 ** 24;

/** The scale for exponents. They are integers under 2^14, and the noise stays under 2^15. */
export const EXPONENT_SCALE_BITS = 40;

/**
 * Every scale that a stored ciphertext may have, by its level. A product of reals has the scale
 * 2^118, and is then divided by the prime of its last limb.
 */
export function scalesOf(
  { scheme }: Parameters,
  lastLimbPrime: number,
): Record<'fresh' | 'result', number[]> {
  if (scheme !== 'ckks') return { fresh: [1], result: [1] };
  return {
    fresh: [52, 56, 62, 66].map((bits) => 2 ** bits),
    result: [2 ** 118 / lastLimbPrime, 2 ** EXPONENT_SCALE_BITS],
  };
}
