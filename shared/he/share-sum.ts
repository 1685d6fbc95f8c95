import { HeSpmvError } from '../errors.js';
import { centre } from './centring.js';
import type { Engine } from './engines/engine.js';
import type { Ciphertext } from './engines/evaluator.js';
import type { Meter } from './meter.js';
import type { Parameters } from './parameters.js';
import { Scope } from './scope.js';

export interface ShareSum extends Disposable {
  add(stack: readonly Uint8Array[]): void;
  /** Its ciphertexts are centred already. */
  save(): Uint8Array[];
}

/**
 * Adds the owners' shares of one matrix stack as they arrive, so it takes the memory of one stack
 * however many owners there are. Addition is exact, so any order gives the same bytes.
 */
export function startShareSum(engine: Engine, parameters: Parameters, meter: Meter): ShareSum {
  const kept = new Scope();
  const totals: Ciphertext[] = [];
  return {
    add(stack) {
      // Asked for at each step, since a context does not outlast an await.
      const context = engine.contextOf(parameters, meter);
      const { evaluator } = context;
      const addOne = (bytes: Uint8Array, at: number): void => {
        using passing = new Scope();
        const isFirst = at === totals.length;
        const share = (isFirst ? kept : passing).own(evaluator.load(bytes, 'fresh'));
        // Every share is under the public key, and so brings a mean of its own.
        centre(context, share);
        if (isFirst) return void totals.push(share);
        if (evaluator.scale(share) !== evaluator.scale(totals[at])) {
          throw new HeSpmvError('DAMAGED', 'its shares have different scales');
        }
        evaluator.add(totals[at], share);
      };
      meter.time(() => stack.forEach(addOne));
    },
    save() {
      const { evaluator } = engine.contextOf(parameters, meter);
      return meter.time(() => totals.map((total) => evaluator.save(total)));
    },
    [Symbol.dispose]: () => kept[Symbol.dispose](),
  };
}
