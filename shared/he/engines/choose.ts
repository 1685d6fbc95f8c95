/** The one place that chooses an engine. A thread reads the environment once, on first use. */
import { HeSpmvError, messageOf } from '../../errors.js';
import { isPackedSet, type Parameters } from '../parameters.js';
import { loadAddon, type Addon } from './addon.js';
import type { Engine } from './engine.js';
import { nativeEngine } from './native.js';
import { sealEngine } from './seal/evaluator.js';
import { engineSetting, simdSetting } from './settings.js';

/** `native` is missing where SEAL does everything. */
interface Choice {
  readonly name: string;
  readonly native?: Engine;
}

const SEAL: Choice = { name: 'seal' };

let chosen: Choice | undefined;

function choose(): Choice {
  const wanted = engineSetting();
  const allowed = simdSetting();
  if (wanted === 'seal') return SEAL;
  let addon: Addon;
  try {
    addon = loadAddon();
  } catch (cause) {
    if (wanted !== 'native') return SEAL;
    const reason = messageOf(cause).split('\n')[0];
    throw new HeSpmvError(
      'BAD_USAGE',
      `HE_SPMV_ENGINE is native, but the native engine does not load (${reason}); build he-spmv on this platform with Rust installed, or unset the variable`,
      { cause },
    );
  }
  const present = addon.instructionSets().split(' ');
  const instructionSet = allowed.find((it) => present.includes(it))!;
  return { name: `native ${instructionSet}`, native: nativeEngine(addon, instructionSet) };
}

/** The native engine takes only the parameter sets on which the tests hold it to SEAL. */
function choiceFor(parameters?: Parameters): Choice {
  chosen ??= choose();
  return !parameters || isPackedSet(parameters) ? chosen : SEAL;
}

/** Such as "native avx512" or "seal". Without parameters, the engine of the packed layout. */
export function engineName(parameters?: Parameters): string {
  return choiceFor(parameters).name;
}

export async function engineFor(parameters: Parameters): Promise<Engine> {
  return choiceFor(parameters).native ?? sealEngine();
}
