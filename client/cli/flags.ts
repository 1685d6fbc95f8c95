/** The flags that several commands share. */
import { InvalidArgumentError, Option, type Command } from 'commander';
import { type DoubtOptions, raiseDoubt } from '../inputs/doubts.js';
import { DEFAULT_MAX_GROWTH } from '../inputs/options.js';
import { terminal } from './terminal.js';

/** Digits, or a power such as 2^20 or 1e6. */
const WHOLE = /^(\d{1,30})(?:([e^])\+?(\d{1,2}))?$/i;

function whole(text: string): bigint {
  const [, base, form, power] = WHOLE.exec(text) ?? [];
  if (!base) throw new InvalidArgumentError('Give a whole number, such as 1000, 1e6 or 2^20.');
  if (!form) return BigInt(base);
  return form === '^' ? BigInt(base) ** BigInt(power) : BigInt(base) * 10n ** BigInt(power);
}

export function number(text: string): number {
  if (text.trim() !== '' && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError('Give a number.');
}

function wholeOrReal(text: string): bigint | number {
  return WHOLE.test(text) ? whole(text) : number(text);
}

const SECONDS = { s: 1, m: 60, h: 3600, d: 86_400, w: 604_800 };

/** In seconds. A bare number could mean days to one user and seconds to another. */
function age(text: string): number {
  const [, amount, unit] = /^(\d+(?:\.\d+)?)([smhdw])$/.exec(text === '0' ? '0s' : text) ?? [];
  if (unit) return Number(amount) * SECONDS[unit as keyof typeof SECONDS];
  throw new InvalidArgumentError('Give a number and s, m, h, d or w, such as 90m or 30d.');
}

export const flag = (flags: string, help: string): Option => new Option(flags, help);

/** Commander's help does not say which flags a command needs. */
export function required(option: Option): Option {
  option.description += ' (required)';
  return option.makeOptionMandatory();
}

/** Commander keeps the last value of a flag. Scripts may rely on that, so it is no error. */
export function warnOfRepeats(command: Command): void {
  const given = new Map<string, string>();
  const repeats: string[] = [];
  // --strict may come last, so the doubts wait until all flags are read.
  command.hook('preAction', () => {
    const { strict } = command.opts<DoubtOptions>();
    for (const repeat of repeats) raiseDoubt({ strict, onWarning: terminal.say }, repeat);
  });
  for (const option of command.options.filter(({ variadic }) => !variadic)) {
    command.on(`option:${option.name()}`, (value?: string) => {
      const now = value === undefined ? option.long! : `${option.long} ${value}`;
      const earlier = given.get(option.attributeName()) ?? now;
      if (earlier !== now) repeats.push(`${earlier} is ignored, as ${now} comes after it`);
      given.set(option.attributeName(), now);
    });
  }
}

export type AddCommand = (
  name: string,
  summary: string,
  example: string,
  options: (Option | Option[])[],
) => Command;

export const ONLY_HOLDER = 'the directory of the secret key, if you are its holder';

export const flags = {
  store: (): Option =>
    required(flag('--store <store>', 'a directory, or s3://bucket').env('HE_SPMV_STORE')),
  storeOfPattern: (): Option =>
    flag(
      '--store <store>',
      'for a pattern file: to see its missing shares, or keys that it does not describe',
    ).env('HE_SPMV_STORE'),
  keys: (help: string): Option => flag('--keys <dir>', help),
  keyId: (): Option =>
    flag('--key-id <id>', 'the id that keygen printed (required, except with --update or --share)'),
  pattern: (help: string): Option => required(flag('--pattern <file>', help)),
  holder: (help: string): Option => flag('--holder <owner>', help).choices(['matrix', 'vector']),
  numbers: (help: string): Option => flag('--numbers <kind>', help).choices(['integer', 'real']),
  layout: (): Option =>
    flag('--layout <layout>', 'paper is the published method: slower, integers only')
      .choices(['packed', 'paper'])
      .default('packed'),
  bounds: (): Option[] => [
    flag(
      '--max-row-sum <n>',
      "integers: the most that a row's magnitudes add up to (default: 2^20)",
    ).argParser(whole),
    flag(
      '--max-vector <n>',
      'integers: the largest magnitude in a vector (default: 2^18)',
    ).argParser(whole),
  ],
  maxGrowth: (): Option =>
    flag('--max-growth <factor>', 'how far the encrypted matrix may grow to make jobs cheaper')
      .argParser(number)
      .default(DEFAULT_MAX_GROWTH),
  bias: (): Option => flag('--bias <file>', 'compute A·x + b, with b from this file'),
  published: (): Option[] => [
    flag('--intercept', "make room for a vector's intercept, which flipped alleles need too"),
    flag('--hide-pattern', 'keep the positions of the entries secret too'),
    flag('--vectors-per-job <n>', 'let up to this many vectors share a job').argParser(number),
  ],
  owners: (): Option[] => [
    flag(
      '--owners <k>',
      "the matrix is the sum of this many owners' shares, and this is the first",
    ).argParser(number),
    flag(
      '--share-bound <b>',
      "the most that a row's magnitudes add up to in one share (integers: --max-row-sum / K)",
    ).argParser(wholeOrReal),
  ],
  quota: (): Option =>
    flag('--quota <n>', 'allow this many vectors in all').argParser((text) => Number(whole(text))),
  olderThan: (): Option =>
    flag(
      '--older-than <age>',
      'only what has not changed for this long, such as 12h or 30d',
    ).argParser(age),
  threads: (): Option =>
    flag('--threads <n>', '(default: as many cores as there is work for)').argParser(number),
  output: (): Option =>
    flag('-o, --output <file>', 'write y as text, .csv, .tsv, .json, .npy or .mtx'),
  stats: (): Option => flag('--stats <file>', 'write times, operation counts and bytes as JSON'),
  json: (): Option => flag('--json', 'print JSON'),
  svg: (): Option => flag('--svg <file>', 'draw the pattern beside the sorted rows and chunks'),
  wait: (): Option[] => [
    flag('--wait', 'wait for the job to end'),
    flag('--timeout <seconds>', 'wait at most this long (default: 3600)')
      .argParser(number)
      .implies({ wait: true }),
  ],
};
