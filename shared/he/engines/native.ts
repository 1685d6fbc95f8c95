import { scalesOf } from '../noise.js';
import { limbCount, type Parameters } from '../parameters.js';
import type { Deletable } from '../scope.js';
import { parsing, type Addon, type Handle } from './addon.js';
import { Engine } from './engine.js';
import type { Evaluator, LevelName } from './evaluator.js';

export function nativeEngine(addon: Addon, instructionSet: string): Engine<NativeEvaluator> {
  return new Engine(true, (parameters) => new NativeEvaluator(addon, instructionSet, parameters));
}

export class NativeObject implements Deletable {
  constructor(
    private readonly addon: Addon,
    readonly handle: Handle,
  ) {}

  delete(): void {
    this.addon.free(this.handle);
  }
}

export class NativeEvaluator implements Evaluator {
  readonly ring: Handle;
  private readonly levels: Record<LevelName, { limbs: number; scales: Float64Array }>;

  constructor(
    readonly addon: Addon,
    instructionSet: string,
    parameters: Parameters,
  ) {
    const { degree, moduli, plainModulus, resultLimbs } = parameters;
    const bits = Uint32Array.from(moduli);
    this.ring = parsing(() => addon.createRing(degree, bits, plainModulus, instructionSet));
    const limbs = limbCount(parameters);
    const { fresh, result } = scalesOf(parameters, addon.prime(this.ring, limbs - 1));
    this.levels = {
      fresh: { limbs, scales: Float64Array.from(fresh) },
      result: { limbs: resultLimbs, scales: Float64Array.from(result) },
    };
  }

  object(handle: Handle): NativeObject {
    return new NativeObject(this.addon, handle);
  }

  /** The addon overwrites every byte of it. */
  bufferFor(limbs: number, polynomials: 1 | 2): Uint8Array {
    const size = this.addon.savedSize(this.ring, limbs, polynomials);
    return new Uint8Array(Buffer.allocUnsafeSlow(size).buffer);
  }

  load(bytes: Uint8Array, level: LevelName): NativeObject {
    const { limbs, scales } = this.levels[level];
    return this.object(parsing(() => this.addon.load(this.ring, bytes, limbs, scales)));
  }

  save(ciphertext: NativeObject): Uint8Array {
    const bytes = this.bufferFor(this.limbs(ciphertext), 2);
    this.addon.save(this.ring, ciphertext.handle, bytes);
    return bytes;
  }

  switchingKey(bytes: Uint8Array, power: number): NativeObject {
    return this.object(parsing(() => this.addon.switchingKey(this.ring, bytes, power)));
  }

  constant(coefficients: BigUint64Array): NativeObject {
    return this.object(this.addon.constant(this.ring, coefficients));
  }

  limbs(ciphertext: NativeObject): number {
    return this.addon.limbs(this.ring, ciphertext.handle);
  }

  scale(ciphertext: NativeObject): number {
    return this.addon.scale(this.ring, ciphertext.handle);
  }

  setScale(target: NativeObject, scale: number): void {
    this.addon.setScale(this.ring, target.handle, scale);
  }

  add(target: NativeObject, other: NativeObject): void {
    this.addon.add(this.ring, target.handle, other.handle);
  }

  sumOfProducts(
    left: readonly NativeObject[],
    right: readonly NativeObject[],
    key: NativeObject,
  ): NativeObject {
    const factors = left.flatMap(({ handle }, index) => [handle, right[index].handle]);
    return this.object(this.addon.sumOfProducts(this.ring, key.handle, ...factors));
  }

  substitute(source: NativeObject, key: NativeObject): NativeObject {
    return this.object(this.addon.substitute(this.ring, source.handle, key.handle));
  }

  switchDown(target: NativeObject): void {
    this.addon.switchDown(this.ring, target.handle);
  }

  turn(target: NativeObject): void {
    this.addon.turn(this.ring, target.handle);
  }

  [Symbol.dispose](): void {
    this.addon.free(this.ring);
  }
}
