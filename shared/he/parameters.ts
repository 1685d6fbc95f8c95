import { checkPrimeSync } from 'node:crypto';

export type Layout = 'packed' | 'paper';
export type Numbers = 'integer' | 'real';
export type Party = 'matrix' | 'vector';

/** A parameter set as plain data. SEAL refuses any that falls short of 128-bit security. */
export interface Parameters {
  readonly scheme: 'bgv' | 'bfv' | 'ckks';
  readonly degree: 4096 | 8192 | 16384;
  /** Bit sizes. The last prime serves keys alone; the others are a ciphertext's limbs. */
  readonly moduli: readonly number[];
  /** t in decimal, or "0" for CKKS. */
  readonly plainModulus: string;
  /** Limbs that a result keeps: the fewest that hold t times the noise of switching down. */
  readonly resultLimbs: number;
}

/** Results of up to this magnitude are exact. t must pass twice that, and SEAL's ends at 60 bits. */
export const MAX_RANGE = 2n ** 58n;

type Ring = Omit<Parameters, 'plainModulus'>;

/**
 * Cheapest first. 128-bit security allows 109 bits of moduli at degree 4096, 218 at 8192 and 438 at
 * 16384. Time goes with the number of primes, not their size. The ranges are rough: noise.ts decides.
 */
const INTEGER_RINGS: Record<Layout, readonly Ring[]> = {
  packed: [
    // To 2^16, for rows of some thousands of entries.
    { scheme: 'bgv', degree: 4096, moduli: [60, 49], resultLimbs: 1 },
    // To 2^29. Key switching adds t · 2^33 with so small a last prime, still under a product's noise.
    { scheme: 'bgv', degree: 4096, moduli: [45, 45, 19], resultLimbs: 1 },
    // To 2^44, and to 2^39 for rows of a million entries.
    { scheme: 'bgv', degree: 8192, moduli: [60, 60, 60], resultLimbs: 1 },
    { scheme: 'bgv', degree: 8192, moduli: [54, 54, 54, 56], resultLimbs: 2 },
  ],
  paper: [
    // The published set, to 2^29. A product and a mask each cost a factor t, so t³ must fit.
    { scheme: 'bfv', degree: 8192, moduli: [60, 40, 40, 60], resultLimbs: 1 },
    // To 2^42.
    { scheme: 'bfv', degree: 8192, moduli: [44, 44, 44, 44, 42], resultLimbs: 2 },
    { scheme: 'bfv', degree: 16384, moduli: [60, 60, 60, 60, 60], resultLimbs: 2 },
  ],
};

/** Two limbs hold a product at scale 2^118; one rescale leaves 2^58 under a 60-bit prime. */
export const REAL_PARAMETERS: Parameters = {
  scheme: 'ckks',
  degree: 8192,
  moduli: [60, 60, 60],
  plainModulus: '0',
  resultLimbs: 1,
};

/** Whether he-spmv makes keys on this ring for the packed layout. */
export function isPackedSet({ scheme, degree, moduli, resultLimbs }: Parameters): boolean {
  return [...INTEGER_RINGS.packed, REAL_PARAMETERS].some(
    (ring) =>
      ring.scheme === scheme &&
      ring.degree === degree &&
      ring.resultLimbs === resultLimbs &&
      String(ring.moduli) === String(moduli),
  );
}

/** The sets whose t holds results of magnitude `range`, cheapest first. */
export function integerParameters(layout: Layout, range: bigint): Parameters[] {
  return INTEGER_RINGS[layout].map((ring) => ({
    ...ring,
    plainModulus: String(plainModulusAbove(2n * range, ring)),
  }));
}

/** The least prime that gives a full set of slots, which takes t ≡ 1 (mod 2N). */
function plainModulusAbove(floor: bigint, ring: Ring): bigint {
  const step = BigInt(2 * ring.degree);
  for (let t = ((floor + step - 1n) / step) * step + 1n; ; t += step) {
    // t must be coprime to the moduli, which SEAL takes from the top of each bit size.
    const bits = t.toString(2).length;
    const top = 2n ** BigInt(bits);
    const mayCollide = ring.moduli.includes(bits) && top - t < 1024n * step;
    if (!mayCollide && checkPrimeSync(t)) return t;
  }
}

/** The largest magnitude that decrypts with its sign. */
export function rangeOf(parameters: Parameters): bigint {
  return BigInt(parameters.plainModulus) / 2n;
}

export function slotCount({ scheme, degree }: Parameters): number {
  return scheme === 'ckks' ? degree / 2 : degree;
}

export function limbCount(parameters: Parameters): number {
  return parameters.moduli.length - 1;
}

/** The bytes of a ciphertext's polynomials. A seeded one stores the first and a seed. */
export function ciphertextBytes({ degree }: Parameters, limbs: number, seeded: boolean): number {
  return (seeded ? 1 : 2) * limbs * degree * 8;
}

export const PUBLIC_KEY = 'public';
export const RELINEARISATION_KEY = 'relinearise';
/** A key set that has it holds two reals in a slot. */
export const CONJUGATION_KEY = 'conjugate';

/** A step of half the degree swaps the two rows of integer slots. */
export function rotationKey(step: number): string {
  return `rotate-${step}`;
}

/** A rotation by this step substitutes X^power for X. The power is 3^step, or −1 for the swap. */
export function powerOfStep(step: number, { degree }: Parameters): number {
  if (step === degree / 2) return 2 * degree - 1;
  let power = 1;
  for (let [square, rest] = [3, step]; rest > 0; rest >>= 1) {
    if (rest & 1) power = (power * square) % (2 * degree);
    square = (square * square) % (2 * degree);
  }
  return power;
}

/** Whether values travel divided by powers of two, with their exponents encrypted beside them. */
export function isScaled({ scheme }: Parameters): boolean {
  return scheme === 'ckks';
}
