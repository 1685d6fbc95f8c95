/**
 * A handler in JavaScript says how to go on and removes unfinished files, but it must wait for the
 * running code to pause. Sorting and planning a large matrix do not pause for many seconds. They also
 * leave nothing unfinished, so for their time the signals end the process directly.
 */
import { setImmediate } from 'node:timers/promises';
import { terminal } from './terminal.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

function interrupt(): void {
  terminal.say(terminal.unfinished ? `interrupted: ${terminal.unfinished()}` : 'interrupted');
  process.exit(1);
}

export function handleSignals(): void {
  terminal.onWork = undefined;
  process.off('newListener', onListener);
  for (const signal of SIGNALS) process.on(signal, interrupt);
}

/** An unfinished file registers its removal for the process's exit. */
function onListener(event: string | symbol): void {
  if (event === 'exit') handleSignals();
}

/** With fewer numbers than this, no step takes much over a second. */
const LARGE = 2 ** 22;

/** For a large input, leaves signals to the system until encryption starts or a file is written. */
export async function beforeLongSteps(numbers: number): Promise<void> {
  if (numbers < LARGE || terminal.onWork) return;
  // A signal that has come already would be lost with its handler. Two turns include a look at them.
  await setImmediate();
  await setImmediate();
  for (const signal of SIGNALS) process.off(signal, interrupt);
  terminal.onWork = handleSignals;
  process.on('newListener', onListener);
}
