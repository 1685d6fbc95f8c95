/** What an option's value must be. Callers in plain JavaScript have no compiler to check that. */
import { HeSpmvError, quote } from '../../shared/errors.js';
import { identifier } from '../../shared/spelling.js';

export interface Rule {
  /** Completes the sentence "NAME must be …". */
  readonly expected: string;
  holds(value: unknown): boolean;
  readonly required?: true;
  /** The call does not follow the option, although a caller might expect it to. */
  readonly ignored?: true;
}

/** A call's options, by name. */
export type Schema = Readonly<Record<string, Rule>>;

export const rule = (expected: string, holds: Rule['holds']): Rule => ({ expected, holds });
export const required = (of: Rule): Rule => ({ ...of, required: true });

export const oneOf = (...choices: unknown[]): Rule =>
  rule(choices.join(' or '), (value) => choices.includes(value));
export const atLeast = (least: number): Rule =>
  rule(`a number of ${least} or more`, (value) => typeof value === 'number' && value >= least);
export const upTo = (most: number): Rule =>
  rule(
    `a whole number from 1 to ${most}`,
    (value) => Number.isInteger(value) && Number(value) >= 1 && Number(value) <= most,
  );

export const yesOrNo = oneOf(true, false);
export const text = rule('a string that is not empty', (it) => typeof it === 'string' && !!it);
export const callback = rule('a function', (value) => !value || typeof value === 'function');

/** For a value that is checked where it is used, against the matrix or the batch. */
export const anything = rule('anything', () => true);

export function ignored(schema: Schema): Schema {
  const entries = Object.keys(schema).map((name) => [name, { ...anything, ignored: true }]);
  return Object.fromEntries(entries);
}

/** `spell` gives the name by which the user knows an option. */
export function checkValues(
  schema: Schema,
  options: object | undefined,
  spell: (name: string) => string = identifier,
): void {
  for (const [name, { expected, holds, required }] of Object.entries(schema)) {
    const value = (options as Record<string, unknown> | undefined)?.[name];
    if (value === undefined ? !required : holds(value)) continue;
    const fault = `${spell(name)} must be ${expected}, not ${quote(String(value))}`;
    throw new HeSpmvError('BAD_USAGE', fault);
  }
}
