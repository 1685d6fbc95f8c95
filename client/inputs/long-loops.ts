import { setImmediate } from 'node:timers/promises';

const STRETCH = 100;

let due = 0;
let pause: Promise<void> | undefined;

/**
 * For a loop whose steps never wait for the system. Awaited at each step, it lets signals and timers
 * in ten times a second. All loops share the pause, since any that ran on would still block them.
 */
export function letSignalsIn(): Promise<void> | undefined {
  if (pause || performance.now() < due) return pause;
  return (pause = setImmediate().then(() => {
    due = performance.now() + STRETCH;
    pause = undefined;
  }));
}
