import { sealEngine } from '../engines/seal/evaluator.js';
import type { Seal } from '../engines/seal/library.js';
import type { Meter } from '../meter.js';
import { CONJUGATION_KEY, PUBLIC_KEY, RELINEARISATION_KEY, rotationKey } from '../parameters.js';
import type { Parameters } from '../parameters.js';
import { Scope } from '../scope.js';

export interface GeneratedKeys {
  readonly secretKey: Uint8Array;
  /** By name. Each rotation key stands alone, so that a function loads only those it needs. */
  readonly publicKeys: Map<string, Uint8Array>;
}

/** Keys always come from SEAL, whichever engine will use them. */
export async function generateKeys(
  {
    parameters,
    steps,
    paired,
  }: { parameters: Parameters; steps: readonly number[]; paired: boolean },
  meter: Meter,
): Promise<GeneratedKeys> {
  const { evaluator } = (await sealEngine()).contextOf(parameters, meter);
  const { seal } = evaluator;
  using scope = new Scope();
  const generator = scope.own(meter.time(() => seal.KeyGenerator(evaluator.handle)));
  const publicKeys = new Map<string, Uint8Array>();
  const add = (name: string, make: () => ReturnType<Seal['Serializable']>): void => {
    publicKeys.set(
      name,
      meter.count('keyGenerations', () => evaluator.save(scope.own(make()))),
    );
  };
  add(PUBLIC_KEY, () => generator.createPublicKeySerializable());
  add(RELINEARISATION_KEY, () => generator.createRelinKeysSerializable());
  for (const step of steps) {
    // SEAL calls the swap of the two slot rows step 0.
    const sealStep = step % (parameters.degree / 2);
    add(rotationKey(step), () => generator.createGaloisKeysSerializable(Int32Array.of(sealStep)));
  }
  // For reals, step 0 is the conjugation.
  if (paired) add(CONJUGATION_KEY, () => generator.createGaloisKeysSerializable(Int32Array.of(0)));
  // node-seal's own `generator.secretKey()` copies the key, and never frees the original.
  const secretKey = scope.own(seal.SecretKey());
  secretKey.inject(scope.own(generator.instance.secretKey()));
  return { secretKey: evaluator.save(secretKey), publicKeys };
}
