import { HeSpmvError } from '../../shared/errors.js';
import { warn, type WarningOptions } from './option-names.js';

export interface DoubtOptions extends WarningOptions {
  /** Refuses input that is in doubt, where otherwise a warning is given. @default false */
  readonly strict?: boolean;
}

/**
 * For input that may not mean what it is taken for. The message names the place, the doubt and
 * the option that settles it. Call this before anything is stored, since it throws under `strict`.
 */
export function raiseDoubt(options: DoubtOptions | undefined, message: string): void {
  if (options?.strict) throw new HeSpmvError('BAD_INPUT', `${message} (refused in strict mode)`);
  warn(options, message);
}
