import { HeSpmvError } from '../../../errors.js';
import { scalesOf } from '../../noise.js';
import { limbCount, type Parameters } from '../../parameters.js';
import { Scope, type Deletable } from '../../scope.js';
import { Engine, Shelf } from '../engine.js';
import type { Evaluator, LevelName } from '../evaluator.js';
import { loadSeal, type Ciphertext, type Seal } from './library.js';
import { turn } from './pairs.js';
import { ciphertextOf } from './polynomials.js';
import { checkCiphertext, checkSwitchingKey, type Level } from './serialised.js';

type SealContext = ReturnType<Seal['Context']>;

interface Loadable extends Deletable {
  loadArray(context: SealContext, bytes: Uint8Array): void;
}

interface SwitchingKey extends Deletable {
  readonly power: number;
  readonly keys: ReturnType<Seal['RelinKeys' | 'GaloisKeys']>;
}

let loading: Promise<Engine<SealEvaluator>> | undefined;

/** One per thread, made on first use. Its heap never shrinks, so no matrix is kept in it. */
export function sealEngine(): Promise<Engine<SealEvaluator>> {
  loading ??= loadSeal().then(
    (seal) => new Engine(false, (parameters) => new SealEvaluator(seal, parameters)),
  );
  return loading;
}

export class SealEvaluator implements Evaluator {
  /** What follows from the parameters alone. */
  readonly constants = new Shelf();
  readonly handle: SealContext;
  readonly operations: ReturnType<Seal['Evaluator']>;
  readonly integers?: ReturnType<Seal['BatchEncoder']>;
  readonly reals?: ReturnType<Seal['CKKSEncoder']>;
  readonly primes: readonly bigint[];
  readonly levels: Readonly<Record<'key' | LevelName, Level>>;

  constructor(
    readonly seal: Seal,
    readonly parameters: Parameters,
  ) {
    const { scheme, degree, moduli, plainModulus } = parameters;
    const { constants } = this;
    using temporary = new Scope();
    const settings = temporary.own(seal.EncryptionParameters(seal.SchemeType[scheme]));
    settings.setPolyModulusDegree(degree);
    const primes = temporary.own(seal.CoeffModulus.Create(degree, Int32Array.from(moduli)));
    settings.setCoeffModulus(primes);
    this.primes = [...(primes.toArray() as BigUint64Array)];
    if (scheme !== 'ckks') {
      settings.setPlainModulus(temporary.own(seal.Modulus(BigInt(plainModulus))));
    }
    this.handle = constants.own(seal.Context(settings, true, seal.SecurityLevel.tc128));
    if (!this.handle.parametersSet()) {
      constants[Symbol.dispose]();
      throw new HeSpmvError('DAMAGED', "SEAL refuses the key set's parameters at 128-bit security");
    }
    this.operations = constants.own(seal.Evaluator(this.handle));
    if (scheme === 'ckks') this.reals = constants.own(seal.CKKSEncoder(this.handle));
    else this.integers = constants.own(seal.BatchEncoder(this.handle));

    const chain = [temporary.own(this.handle.keyContextData)];
    while (chain.length < moduli.length) chain.push(temporary.own(chain.at(-1)!.nextContextData));
    const level = (limbs: number, scales: readonly number[]): Level => {
      const dropped = this.primes.slice(limbs, -1).reduce((all, prime) => all * prime, 1n);
      return {
        id: temporary.own(chain[moduli.length - limbs].parmsId).values,
        degree,
        limbs,
        nttForm: scheme !== 'bfv' || limbs === moduli.length,
        scales,
        correctionFactor: scheme === 'bgv' ? inverse(dropped, BigInt(plainModulus)) : 1n,
      };
    };
    const scales = scalesOf(parameters, Number(this.primes.at(-2)));
    this.levels = {
      key: level(moduli.length, [1]),
      fresh: level(limbCount(parameters), scales.fresh),
      result: level(parameters.resultLimbs, scales.result),
    };
  }

  /** SEAL itself checks that every coefficient is in range. A refused target is deleted. */
  read<T extends Loadable>(target: T, bytes: Uint8Array): T {
    try {
      target.loadArray(this.handle, bytes);
      return target;
    } catch (cause) {
      target.delete();
      // A trap, such as a full heap, says nothing of the bytes.
      if (cause instanceof Error && cause.name === 'RuntimeError') throw cause;
      throw new HeSpmvError('DAMAGED', 'SEAL refuses a ciphertext or key as invalid', { cause });
    }
  }

  load(bytes: Uint8Array, level: LevelName): Ciphertext {
    checkCiphertext(bytes, this.levels[level]);
    const ciphertext = this.read(this.seal.CipherText(), bytes);
    if (!ciphertext.isTransparent) return ciphertext;
    ciphertext.delete();
    throw new HeSpmvError('DAMAGED', 'a ciphertext is not encrypted');
  }

  save(object: Pick<Ciphertext, 'saveArray' | 'delete'>): Uint8Array {
    return object.saveArray(this.seal.ComprModeType.none);
  }

  switchingKey(bytes: Uint8Array, power: number): SwitchingKey {
    checkSwitchingKey(bytes, this.levels.key, (power - 1) / 2);
    const keys = this.read(power === 1 ? this.seal.RelinKeys() : this.seal.GaloisKeys(), bytes);
    return { power, keys, delete: () => keys.delete() };
  }

  constant(coefficients: BigUint64Array): Ciphertext {
    const level = this.levels.fresh;
    const words = new BigUint64Array(2 * level.limbs * level.degree);
    for (let limb = 0; limb < 2 * level.limbs; limb++) {
      const prime = this.primes[limb % level.limbs];
      const reduced = coefficients.map((coefficient) => coefficient % prime);
      words.set(reduced, limb * level.degree);
    }
    // SEAL brings a BGV ciphertext into NTT form as it loads it.
    return this.read(this.seal.CipherText(), ciphertextOf(level, words));
  }

  limbs(ciphertext: Ciphertext): number {
    return ciphertext.coeffModulusSize;
  }

  scale(ciphertext: Ciphertext): number {
    return ciphertext.scale;
  }

  setScale(target: Ciphertext, scale: number): void {
    target.setScale(scale);
  }

  add(target: Ciphertext, other: Ciphertext): void {
    this.operations.add(target, other, target);
  }

  sumOfProducts(
    left: readonly Ciphertext[],
    right: readonly Ciphertext[],
    { keys }: SwitchingKey,
  ): Ciphertext {
    using scope = new Scope();
    const term = scope.own(this.seal.CipherText());
    return this.computed((sum) => {
      left.forEach((factor, index) => {
        this.operations.multiply(factor, right[index], index === 0 ? sum : term);
        if (index > 0) this.add(sum, term);
      });
      this.operations.relinearize(sum, keys, sum);
    });
  }

  substitute(source: Ciphertext, { power, keys }: SwitchingKey): Ciphertext {
    const galoisKeys = keys as ReturnType<Seal['GaloisKeys']>;
    return this.computed((target) =>
      this.operations.applyGalois(source, power, galoisKeys, target),
    );
  }

  switchDown(target: Ciphertext): void {
    if (this.reals) this.operations.rescaleToNext(target, target);
    else this.operations.cipherModSwitchToNext(target, target);
  }

  turn(target: Ciphertext): void {
    turn(this, target);
  }

  /** Masking: ones in the first `height` slots, zeros over the unfinished sums behind them. */
  mask(target: Ciphertext, height: number): void {
    using scope = new Scope();
    const mask = scope.own(this.seal.PlainText());
    this.integers!.encode(new Int32Array(height).fill(1), mask);
    this.operations.multiplyPlain(target, mask, target);
  }

  /** A new ciphertext, which is deleted if its computation fails. */
  private computed(compute: (target: Ciphertext) => void): Ciphertext {
    using scope = new Scope();
    const target = scope.own(this.seal.CipherText());
    compute(target);
    scope.move();
    return target;
  }

  [Symbol.dispose](): void {
    this.constants[Symbol.dispose]();
  }
}

/** Modulo a prime p, from p = (p / v) · v + p mod v. */
function inverse(value: bigint, prime: bigint): bigint {
  const rest = value % prime;
  return rest <= 1n ? rest : ((prime - prime / rest) * inverse(prime % rest, prime)) % prime;
}
