import { execFile } from 'node:child_process';
import { expect, test } from 'vitest';
import { DirectoryStore } from '../../client/hosts/embedded/directory-store.js';
import { temporaryDirectory } from '../support/files.js';

/** Runs the steps with the command's handling of signals. */
function ending(steps) {
  const program = `
    import { beforeLongSteps, handleSignals } from './client/cli/signals.ts';
    import { terminal } from './client/cli/terminal.ts';
    import { removeOnExit } from './client/local/remove-on-exit.ts';
    const stop = () => process.kill(process.pid, 'SIGTERM');
    const idle = () => setInterval(() => {}, 1000);
    handleSignals();
    ${steps}`;
  const args = ['--import', 'tsx', '--input-type=module', '-e', program];
  return new Promise((resolve) =>
    execFile(process.execPath, args, { timeout: 60_000, killSignal: 'SIGKILL' }, (error) =>
      resolve(error?.signal ?? error?.code),
    ),
  );
}

test.skipIf(process.platform === 'win32').each([
  ['ends a step that never pauses', 'await beforeLongSteps(1e8); stop(); for (;;);', 'SIGTERM'],
  ['is not lost just before one', 'stop(); await beforeLongSteps(1e8); for (;;);', 1],
  [
    'is handled again once encryption starts',
    'await beforeLongSteps(1e8); terminal.onProgress({}); stop(); idle();',
    1,
  ],
  [
    'is handled again once there is a file to remove',
    'await beforeLongSteps(1e8); removeOnExit(HOME); stop(); idle();',
    1,
  ],
])('a signal %s', async (_, steps, expected) => {
  expect(await ending(steps.replace('HOME', JSON.stringify(temporaryDirectory())))).toBe(expected);
});

test('a long run of reads from a directory lets timers in', async () => {
  const store = new DirectoryStore(temporaryDirectory());
  let fired = false;
  setTimeout(() => (fired = true));
  for (let reads = 0; reads < 1e7 && !fired; reads++) await store.has('absent');
  expect(fired).toBe(true);
});
