#!/usr/bin/env node
import { CommanderError } from 'commander';
import { HeSpmvError, messageOf, printable, systemCode } from '../../shared/errors.js';
import type { ErrorCode } from '../../shared/errors.js';
import { spellFor } from '../../shared/spelling.js';
import { causesOf } from './causes.js';
import { createProgram } from './program.js';
import { handleSignals } from './signals.js';
import { terminal } from './terminal.js';

/** What the user gave is at fault. So is a damaged pattern or key file, which `error.file` marks. */
const BAD_INPUT: readonly ErrorCode[] = [
  'BAD_USAGE',
  'BAD_INPUT',
  'LIMIT_EXCEEDED',
  'OUT_OF_RANGE',
  'QUOTA_EXCEEDED',
  'SHARES_MISSING',
  'IN_USE',
  'NOT_FOUND',
  'WRONG_KEY',
  'WRONG_PATTERN',
];

// The SDK's advice on Node versions would stand between the user and our messages.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';

spellFor('command');
handleSignals();

process.stdout.on('error', (error) => {
  // A reader such as `head` has all that it wants.
  if (systemCode(error) === 'EPIPE' && !terminal.unfinished) process.exit();
  terminal.say(`cannot write to standard output: ${error.message}`);
  if (terminal.unfinished) terminal.say(terminal.unfinished());
  process.exit(1);
});

try {
  await createProgram().parseAsync();
  terminal.clear();
} catch (error) {
  process.exitCode = report(error);
  if (process.env.HE_SPMV_DEBUG && !(error instanceof CommanderError)) {
    console.error(causesOf(error).join('\n'));
  }
}

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  if (!(error instanceof HeSpmvError)) {
    terminal.say(`unexpected error: ${printable(messageOf(error))}`);
    return 1;
  }
  terminal.say(error.message);
  return error.file !== undefined || BAD_INPUT.includes(error.code) ? 2 : 1;
}
