import { randomUUID } from 'node:crypto';
import { loadAddon } from '../../../shared/he/engines/addon.js';
import { nativeEngine } from '../../../shared/he/engines/native.js';
import { sealEngine } from '../../../shared/he/engines/seal/evaluator.js';
import { Meter } from '../../../shared/he/meter.js';
import { integerParameters, REAL_PARAMETERS } from '../../../shared/he/parameters.js';
import { generateKeys } from '../../../shared/he/secret/keygen.js';

function addonIfBuilt() {
  try {
    return loadAddon();
  } catch (error) {
    // CI sets this, so that a build without the engine cannot pass by skipping these tests.
    if (process.env.HE_SPMV_ENGINE === 'native') throw error;
  }
}

export const addon = addonIfBuilt();
export const SEAL = await sealEngine();

/** The native engine on each instruction set that this processor has. */
export const NATIVE = (addon?.instructionSets().split(' ') ?? []).map((name) => ({
  name,
  engine: nativeEngine(addon, name),
}));

/** Each packed ring with its least t and with one near its largest, and the ring of reals. */
export const SETS = [
  ...[16n, 29n, 44n, 58n].flatMap((bits, ring) =>
    [1n, 2n ** bits].map((range) => integerParameters('packed', range)[ring]),
  ),
  REAL_PARAMETERS,
].map((parameters) => ({
  parameters,
  title: `${parameters.scheme} ${parameters.degree} [${parameters.moduli}] t=${parameters.plainModulus}`,
}));

export const evaluatorOf = (engine, parameters) =>
  engine.contextOf(parameters, new Meter()).evaluator;

export async function keysFor(parameters, steps = []) {
  const paired = parameters.scheme === 'ckks';
  const { secretKey, publicKeys } = await generateKeys({ parameters, steps, paired }, new Meter());
  const publicKey = publicKeys.get('public');
  return { keyId: randomUUID(), parameters, secretKey, publicKey, publicKeys };
}

/** Says where two byte strings first differ, which is quicker and clearer than a diff of them. */
export function difference(actual, expected) {
  if (Buffer.compare(actual, expected) === 0) return 'none';
  const at = expected.findIndex((byte, index) => byte !== actual[index]);
  return `at byte ${at}, in ${actual.length} bytes against ${expected.length}`;
}
