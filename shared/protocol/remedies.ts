/**
 * The ways out that name an option or a call, and that a failed job's stored cause may end in.
 * Any front end of any release may read a cause, so it is stored as the command spells it.
 */
import { callTo, option, type FrontEnd } from '../spelling.js';

export function checkIdAndStore(frontEnd?: FrontEnd): string {
  return `check the id and ${option('store', undefined, frontEnd)}`;
}

export function askForQuota(frontEnd?: FrontEnd): string {
  return `ask the matrix owner to raise it with ${callTo('raiseQuota', frontEnd)}`;
}

export function askForQuotaAndRetry(frontEnd?: FrontEnd): string {
  return `${askForQuota(frontEnd)}, then retry the job`;
}

/** Stored causes have these very words, so a new wording needs a new entry beside the old. */
const ENDINGS = [checkIdAndStore, askForQuotaAndRetry];

/** Changes only an ending of our own, never the names and paths before it. */
export function respellCause(cause: string, from: FrontEnd, to: FrontEnd): string {
  const ending = ENDINGS.find((it) => cause.endsWith(`; ${it(from)}`));
  return ending ? cause.slice(0, -ending(from).length) + ending(to) : cause;
}
