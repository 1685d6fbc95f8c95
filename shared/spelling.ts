/**
 * A message names an option or a call as its reader would write it:
 *
 *     option('maxVector')          --max-vector      `maxVector`          `max_vector`
 *     option('update', true)       --update          `update: true`       `update=True`
 *     option('layout', 'packed')   --layout packed   `layout: "packed"`   `layout="packed"`
 *
 * Only these parts are spelt, as the message is made, so text from the user is never touched.
 * Do not keep one in a module's constant, which is made before the front end has said who it is.
 */
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';

export type FrontEnd = 'command' | 'library' | 'python';

const FRONT_END = 'he-spmv:front-end';

/** A process serves one front end. Threads that it starts from now on inherit the spelling. */
export function spellFor(frontEnd: FrontEnd): void {
  setEnvironmentData(FRONT_END, frontEnd);
}

export function currentFrontEnd(): FrontEnd {
  return (getEnvironmentData(FRONT_END) as FrontEnd | undefined) ?? 'library';
}

type Value = boolean | number | string | readonly (number | string)[];

/** `name` is the library's. A switch that is to be turned on or off takes `true` or `false`. */
export function option(name: string, value?: Value, frontEnd = currentFrontEnd()): string {
  if (frontEnd === 'command') {
    const flag = `--${value === false ? 'no-' : ''}${name.replace(/[A-Z]/g, '-$&').toLowerCase()}`;
    if (value === undefined || typeof value === 'boolean') return flag;
    return `${flag} ${[value].flat().join(name === 'shape' ? 'x' : ',')}`;
  }
  const key = identifier(name, frontEnd);
  if (value === undefined) return `\`${key}\``;
  if (frontEnd === 'library') return `\`${key}: ${literal(value)}\``;
  return `\`${key}=${value === true ? 'True' : value === false ? 'False' : literal(value)}\``;
}

function literal(value: Value): string {
  return typeof value === 'object' ? `[${value.map(literal).join(', ')}]` : JSON.stringify(value);
}

/** The bare name of one of the library's options or functions: in snake case for Python. */
export function identifier(name: string, frontEnd = currentFrontEnd()): string {
  return frontEnd === 'python' ? name.replace(/[A-Z]/g, '_$&').toLowerCase() : name;
}

/** For advice that differs by more than its spelling. Python's is the library's, unless given. */
export function byFrontEnd(advice: { command: string; library: string; python?: string }): string {
  return advice[currentFrontEnd()] ?? advice.library;
}

/** Calls that go by different names. `keygen`, `publish` and the like are the same everywhere. */
export const CALLS = {
  raiseQuota: {
    command: 'publish --update --quota',
    library: '`raiseQuota()`',
    python: '`raise_quota()`',
  },
  statusOfReceipt: {
    command: 'status --receipt',
    library: '`statusBatch({ receipt })`',
    python: '`status(receipt=…)`',
  },
  submitWithReceipt: {
    command: 'submit --receipt',
    library: '`submit({ receipt })`',
    python: '`submit(receipt=…)`',
  },
} satisfies Record<string, Record<FrontEnd, string>>;

export function callTo(name: keyof typeof CALLS, frontEnd = currentFrontEnd()): string {
  return CALLS[name][frontEnd];
}
