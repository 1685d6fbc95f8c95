/** The schedule of the cloud's work. Every choice that bears on noise is made here, for any engine. */
import { range } from '../concurrency.js';
import { sumsOf, type Block, type Chunk } from '../plan/plan.js';
import { foldTile } from '../plan/tile.js';
import { powersOfTwo } from '../plan/total-sum.js';
import { centre } from './centring.js';
import { engineFor } from './engines/choose.js';
import type { Context, Engine } from './engines/engine.js';
import type { Ciphertext, Evaluator, LevelName, SwitchingKey } from './engines/evaluator.js';
import { sealEngine } from './engines/seal/evaluator.js';
import type { Meter } from './meter.js';
import { lowWidthOf } from './noise.js';
import { CONJUGATION_KEY, powerOfStep, RELINEARISATION_KEY, rotationKey } from './parameters.js';
import type { Parameters, Party } from './parameters.js';
import { Scope } from './scope.js';
import { startShareSum, type ShareSum } from './share-sum.js';
import type { Stack } from './stack.js';

export interface Product {
  readonly keyId: string;
  readonly parameters: Parameters;
  /** The other owner encrypts under the public key. */
  readonly holder: Party;
  /** The relinearisation key and the other keys of this chunk, by name. */
  readonly keys: ReadonlyMap<string, Uint8Array>;
  readonly chunk: Chunk;
  readonly block: Block;
  readonly vector: readonly Uint8Array[];
  readonly matrixStacks: readonly Stack[];
  /** Set if the matrix stacks are sums of this many shares, made by `startSum`. */
  readonly owners?: number;
}

export interface Term {
  readonly ciphertext: Uint8Array;
  /** Keep this many leading slots. A term without a mask is already at the result's level. */
  readonly mask?: number;
  /** Exponents, for the imaginary halves of the terms before it. */
  readonly imaginary?: boolean;
}

/** All that the cloud computes, from serialised ciphertexts to serialised ciphertexts. */
export interface Arithmetic {
  /** HE-Mult and totalSum: one partial for each sum of the block. */
  multiply(product: Product): Promise<Uint8Array[]>;
  maskAndSum(parameters: Parameters, terms: readonly Term[]): Promise<Uint8Array>;
  startSum(parameters: Parameters): Promise<ShareSum>;
}

export function createArithmetic(meter: Meter, engine?: Engine): Arithmetic {
  return {
    async multiply(product) {
      const { parameters } = product;
      using evaluation = new Evaluation(engine ?? (await engineFor(parameters)), parameters, meter);
      return evaluation.multiply(product);
    },
    async maskAndSum(parameters, terms) {
      const hasMasks = terms.some(({ mask }) => mask !== undefined);
      const chosen = await (hasMasks ? sealEngine() : (engine ?? engineFor(parameters)));
      using evaluation = new Evaluation(chosen, parameters, meter);
      return evaluation.maskAndSum(terms);
    },
    async startSum(parameters) {
      return startShareSum(engine ?? (await engineFor(parameters)), parameters, meter);
    },
  };
}

class Evaluation extends Scope {
  private readonly context: Context;
  private readonly evaluator: Evaluator;

  constructor(
    private readonly engine: Engine,
    private readonly parameters: Parameters,
    private readonly meter: Meter,
  ) {
    super();
    this.context = engine.contextOf(parameters, meter);
    this.evaluator = this.context.evaluator;
  }

  multiply(product: Product): Uint8Array[] {
    const { chunk, block, holder, owners } = product;
    const { tile = 1, masked, paired } = block;
    const loader = (party: Party) => (bytes: Uint8Array, scope: Scope) => {
      const ciphertext = scope.own(this.load(bytes, 'fresh'));
      if (party !== holder && !owners) this.meter.time(() => centre(this.context, ciphertext));
      return ciphertext;
    };
    const vector = product.vector.map((bytes) => loader('vector')(bytes, this));
    const multiplyStack = (stack: Stack): Ciphertext =>
      stack.with(loader('matrix'), this.engine.keepsStacksLoaded, (matrix) =>
        this.sumOfProducts(product, matrix, vector),
      );

    // A fold holds two products and two sums at most, while it makes a third sum.
    const [keepProduct, keepSum] = [this.keepLatest(2), this.keepLatest(3)];
    const lowWidth = lowWidthOf(this.parameters, chunk, block, owners);
    const firstLowStep = (chunk.height * chunk.width) / lowWidth;
    return range(sumsOf(block)).map((index) => {
      const productOf = (stack: number): Ciphertext =>
        keepProduct(multiplyStack(product.matrixStacks[index * tile + stack]));
      const partial = foldTile(productOf, chunk, block, {
        addRotated: (addend, value, step) => {
          if (step >= firstLowStep) for (const it of [addend, value]) this.switchDown(it);
          return this.add(keepSum(this.rotate(product, value, step)), addend);
        },
      });
      if (paired) this.addConjugate(product, partial);
      // A partial that awaits its mask keeps all its limbs.
      if (!masked) this.switchDown(partial);
      return this.save(partial);
    });
  }

  maskAndSum(terms: readonly Term[]): Uint8Array {
    const { evaluator, meter } = this;
    let total: Ciphertext | undefined;
    let masked: Ciphertext | undefined;
    const added = (sum: Ciphertext | undefined, term: Ciphertext): Ciphertext =>
      sum ? this.add(sum, term) : term;
    for (const { ciphertext, mask, imaginary } of terms) {
      const term = this.own(this.load(ciphertext, mask === undefined ? 'result' : 'fresh'));
      if (imaginary) {
        meter.time(() => evaluator.turn(term));
        evaluator.setScale(term, evaluator.scale(total!));
      }
      if (mask === undefined) {
        total = added(total, term);
      } else {
        meter.count('masks', () => evaluator.mask!(term, mask));
        masked = added(masked, term);
      }
    }
    if (masked) {
      this.switchDown(masked);
      total = added(total, masked);
    }
    return this.save(total!);
  }

  /** HE-Mult of a whole stack, with one relinearisation. */
  private sumOfProducts(
    product: Product,
    matrix: readonly Ciphertext[],
    vector: readonly Ciphertext[],
  ): Ciphertext {
    const key = this.key(product, RELINEARISATION_KEY, 1);
    const { operations } = this.meter.reading;
    operations.multiplications += matrix.length;
    operations.additions += matrix.length - 1;
    return this.meter.count('relinearisations', () =>
      this.evaluator.sumOfProducts(matrix, vector, key),
    );
  }

  /** Returns a new ciphertext. There are keys for powers of two alone, so a step may take several. */
  private rotate(product: Product, source: Ciphertext, step: number): Ciphertext {
    using between = new Scope();
    return powersOfTwo(step).reduce((from: Ciphertext, part) => {
      if (from !== source) between.own(from);
      const key = this.key(product, rotationKey(part), powerOfStep(part, this.parameters));
      return this.meter.count('rotations', () => this.evaluator.substitute(from, key));
    }, source);
  }

  /**
   * Two entries of a row share a slot as a − i·b, and their entries of x as x + i·y:
   *
   *     (a − i·b)(x + i·y) = (ax + by) + i·(ay − bx)
   *
   * Adding the conjugate doubles the sum and removes the imaginary part, which would tell the key
   * holder more than y. The imaginary half of a result then carries its exponents.
   */
  private addConjugate(product: Product, target: Ciphertext): void {
    const key = this.key(product, CONJUGATION_KEY, 2 * this.parameters.degree - 1);
    using scope = new Scope();
    const conjugate = this.meter.count('rotations', () => this.evaluator.substitute(target, key));
    this.add(target, scope.own(conjugate));
  }

  private switchDown(ciphertext: Ciphertext): void {
    while (this.evaluator.limbs(ciphertext) > this.parameters.resultLimbs) {
      this.meter.count('modulusSwitches', () => this.evaluator.switchDown(ciphertext));
    }
  }

  private add(target: Ciphertext, other: Ciphertext): Ciphertext {
    this.meter.count('additions', () => this.evaluator.add(target, other));
    return target;
  }

  private load(bytes: Uint8Array, level: LevelName): Ciphertext {
    return this.meter.time(() => this.evaluator.load(bytes, level));
  }

  private save(ciphertext: Ciphertext): Uint8Array {
    return this.meter.time(() => this.evaluator.save(ciphertext));
  }

  private key({ keyId, keys }: Product, name: string, power: number): SwitchingKey {
    const load = (): SwitchingKey => this.evaluator.switchingKey(keys.get(name)!, power);
    return this.context.keysOf(keyId).get(name, () => this.meter.time(load));
  }

  /** Returns a function that takes charge of a ciphertext, and deletes all but the latest few. */
  private keepLatest(count: number): (ciphertext: Ciphertext) => Ciphertext {
    const latest: Ciphertext[] = [];
    this.own({ delete: () => latest.forEach((it) => it.delete()) });
    return (ciphertext) => {
      if (latest.push(ciphertext) > count) latest.shift()!.delete();
      return ciphertext;
    };
  }
}
