/** Scripts depend on every command's name, arguments and flags: rename nothing. */
import { createRequire } from 'node:module';
import { Command } from 'commander';
import { printable } from '../../shared/errors.js';
import { fileFlags, MATRIX, VECTORS } from './file-flags.js';
import { flags, warnOfRepeats, type AddCommand } from './flags.js';
import { runInspect } from './inspect-command.js';
import { runMultiply } from './multiply-command.js';
import { addJobCommands } from './job-commands.js';
import { addOwnerCommands } from './owner-commands.js';

const FROM_VALUES = '(default: integer if all values are integers)';

export function createProgram(): Command {
  const { version, description } = createRequire(import.meta.url)('he-spmv/package.json');
  const program = new Command('he-spmv')
    .description(description)
    .version(version)
    .exitOverride()
    .configureOutput({
      outputError: (text, write) =>
        write(text.replace(/^error:/, 'he-spmv:').replace(/[^\n]+/g, printable)),
    })
    .showHelpAfterError('(add --help for usage)');

  const command: AddCommand = (name, summary, example, options) => {
    const created = program.command(name).description(summary);
    for (const option of options.flat()) created.addOption(option);
    warnOfRepeats(created);
    return created.addHelpText('after', `\nExample:\n  he-spmv ${name} ${example}`);
  };

  command('multiply', 'compute A·x under encryption on this machine', 'A.mtx x.txt -o y.csv', [
    flags.output(),
    fileFlags.results(),
    flags.numbers(FROM_VALUES),
    flags.layout(),
    flags.bias(),
    flags.maxGrowth(),
    flags.threads(),
    flags.stats(),
    fileFlags.matrixFile(),
    fileFlags.vectorFile(),
    fileFlags.eachTable(),
    fileFlags.table(),
  ])
    .argument('<matrix>', MATRIX)
    .argument('<vector...>', VECTORS)
    .action(runMultiply);

  command(
    'inspect',
    'show the plan, sizes and cost of a matrix or a pattern file, without encrypting',
    'A.mtx --svg plan.svg',
    [
      flags.json(),
      flags.svg(),
      flags.numbers(FROM_VALUES),
      flags.layout(),
      flags.holder('who would hold the key (default: matrix, or vector with --owners)'),
      flags.bounds(),
      flags.bias(),
      flags.published(),
      flags.owners(),
      flags.maxGrowth(),
      flags.storeOfPattern(),
      fileFlags.matrixFile(),
      fileFlags.vectorFile(),
      fileFlags.eachTable(),
      fileFlags.table(),
    ],
  )
    .argument('<matrix>', `${MATRIX}; or a pattern file`)
    .argument('[vector...]', "show how these are read too, and how their names meet the matrix's")
    .action(runInspect);

  addOwnerCommands(command);
  addJobCommands(command);
  // The Python package starts this, and talks to it over the standard streams.
  program
    .command('serve-python', { hidden: true })
    .action(async () => (await import('./python/serve.js')).serve(version));

  return program.addHelpText(
    'after',
    '\nExample:\n  he-spmv multiply A.mtx x.txt\n\nExit codes: 0 done, 2 bad usage or input, 1 anything else.',
  );
}
