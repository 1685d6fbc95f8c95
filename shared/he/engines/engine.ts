import { LRUCache } from 'lru-cache';
import type { Meter } from '../meter.js';
import type { Parameters } from '../parameters.js';
import { Scope, type Deletable } from '../scope.js';
import type { Evaluator } from './evaluator.js';

/** Key sets, per parameter set, whose loaded keys stay warm. Each takes up to some tens of MB. */
const WARM_KEY_SETS = 4;
const WARM_CONTEXTS = 3;

/** One implementation of the arithmetic, with the parameter sets that it has lately used. */
export class Engine<E extends Evaluator = Evaluator> {
  private readonly contexts = new LRUCache<string, Context>({
    max: WARM_CONTEXTS,
    dispose: (context) => context[Symbol.dispose](),
  });

  constructor(
    /** Whether a warm matrix is kept loaded. Otherwise it is kept as it was stored. */
    readonly keepsStacksLoaded: boolean,
    private readonly createEvaluator: (parameters: Parameters) => E,
  ) {}

  contextOf(parameters: Parameters, meter: Meter): Context<E> {
    const { scheme, degree, moduli, plainModulus, resultLimbs } = parameters;
    const name = [scheme, degree, moduli, plainModulus, resultLimbs].join(' ');
    let context = this.contexts.get(name);
    if (!context) {
      const evaluator = meter.time(() => this.createEvaluator(parameters));
      context = new Context(parameters, evaluator);
      this.contexts.set(name, context);
    }
    return context as Context<E>;
  }
}

/**
 * The live objects of a parameter set. Eviction frees them at once, so a context and its keys may
 * be used only within one synchronous stretch of code, never across an await.
 */
export class Context<E extends Evaluator = Evaluator> implements Disposable {
  /** What follows from the parameters alone. */
  readonly constants = new Shelf();
  private readonly keySets = new LRUCache<string, Shelf>({
    max: WARM_KEY_SETS,
    dispose: (keys) => keys[Symbol.dispose](),
  });

  constructor(
    readonly parameters: Parameters,
    readonly evaluator: E,
  ) {}

  keysOf(keyId: string): Shelf {
    const keys = this.keySets.get(keyId) ?? new Shelf();
    this.keySets.set(keyId, keys);
    return keys;
  }

  [Symbol.dispose](): void {
    this.keySets.clear();
    this.constants[Symbol.dispose]();
    this.evaluator[Symbol.dispose]();
  }
}

/** Live objects by name, each made on its first use. */
export class Shelf extends Scope {
  private readonly objects = new Map<string, Deletable>();

  get<T extends Deletable>(name: string, make: () => T): T {
    if (!this.objects.has(name)) this.objects.set(name, this.own(make()));
    return this.objects.get(name) as T;
  }
}
