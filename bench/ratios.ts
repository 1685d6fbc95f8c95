/** The tables of `npm run bench`. Every ratio is taken within one round. */
import { JOB, median, megabytes, table, time, TOTAL, whole, type Side } from './tables.js';

/** Two threads and fitted bounds are measured only with --details. */
export type Round = Record<'baseline' | 'oneThread' | 'reals' | 'integerKeys' | 'realKeys', Side> &
  Partial<Record<'twoThreads' | 'fitted', Side>>;

export interface Comparison {
  readonly name: string;
  readonly entries: number;
  readonly rounds: readonly Round[];
  readonly diagonal?: Side;
}

/** The matrices that the headline means are taken over. */
const REFERENCE = [
  'mycielskian13',
  'cegb2802',
  'raefsky1',
  'email-Enron',
  'as-caida',
  'p2p-Gnutella31',
  'cca',
];

type Figure = (round: Round) => number;

const further =
  (side: keyof Round, way: 'open' | 'further' = 'open'): Figure =>
  (it) =>
    time(it.baseline, ...JOB) / time(it[side]!, way);
const against =
  (side: keyof Round, ...phases: string[]): Figure =>
  (it) =>
    time(it.baseline, ...phases) / time(it[side]!, ...phases);

const RATIOS: Record<string, Figure> = {
  'open matrix, integers': further('integerKeys'),
  'open matrix, reals': further('realKeys'),
  'submit and result, integers': further('integerKeys', 'further'),
  'submit and result, reals': further('realKeys', 'further'),
  'whole product, integers': against('oneThread', ...TOTAL),
  'whole product, reals': against('reals', ...TOTAL),
};

const MORE_RATIOS: Record<string, Figure> = {
  'with planning': against('oneThread', 'plan', ...TOTAL),
  'two threads': against('twoThreads', ...TOTAL),
  'cloud alone': against('oneThread', 'evaluate'),
  'open matrix, fitted bounds': further('fitted'),
  "reals' time over integers', default keys": (it) =>
    time(it.realKeys, 'publish', 'first') / time(it.integerKeys, 'publish', 'first'),
};

/** The median, and the least and most of the rounds. */
function withSpread(values: readonly number[]): string {
  const [middle, least, most] = [median(values), Math.min(...values), Math.max(...values)].map(
    (it) => it.toFixed(it < 2 ? 2 : 1),
  );
  return `${middle}× (${least}–${most})`;
}

export function ratioTable(all: readonly Comparison[], ratios = RATIOS): string {
  const figures = Object.values(ratios);
  const rows = all.map(({ name, entries, rounds }) => [
    ...[name, whole(entries)],
    ...figures.map((figure) => withSpread(rounds.map(figure))),
  ]);
  const reference = all.filter(({ name }) => REFERENCE.includes(name));
  if (reference.length === REFERENCE.length) {
    const mean = (figure: Figure, round: number): number =>
      reference.reduce((sofar, it) => sofar * figure(it.rounds[round]), 1) **
      (1 / reference.length);
    const means = figures.map((figure) =>
      withSpread(all[0].rounds.map((_, at) => mean(figure, at))),
    );
    rows.push(['**mean of the seven**', '', ...means.map((it) => `**${it}**`)]);
  }
  return table(['matrix', 'entries', ...Object.keys(ratios)], rows);
}

export function detailTables(all: readonly Comparison[]): string {
  type Cell = (comparison: Comparison) => string;
  const byMatrix = (columns: Record<string, Cell>): string =>
    table(
      ['matrix', ...Object.keys(columns)],
      all.map((it) => [it.name, ...Object.values(columns).map((cell) => cell(it))]),
    );
  const cell =
    (figure: Figure, shown = whole): Cell =>
    ({ rounds }) =>
      shown(median(rounds.map(figure)));
  const both =
    (figure: (side: Side) => number, shown = whole): Cell =>
    (it) =>
      (['baseline', 'oneThread'] as const)
        .map((side) => cell((round) => figure(round[side]), shown)(it))
        .join(' → ');
  const phase = (name: string): Cell => both((side) => time(side, name));

  return [
    '### More ratios',
    ratioTable(all, MORE_RATIOS),
    '### Milliseconds on one thread, baseline → he-spmv',
    byMatrix({
      keys: phase('keys'),
      plan: phase('plan'),
      'encrypt A': phase('encryptMatrix'),
      'encrypt x': phase('encryptVector'),
      evaluate: phase('evaluate'),
      decrypt: phase('decrypt'),
    }),
    '### Megabytes, baseline → he-spmv',
    byMatrix({
      'matrix upload': both(({ bytes }) => bytes!.matrixOwner, megabytes),
      'vector upload': both(({ bytes }) => bytes!.vectorOwner, megabytes),
      'result download': both(({ bytes }) => bytes!.keyHolder, megabytes),
      'peak memory': both(({ peakBytes }) => peakBytes, megabytes),
    }),
    '### The engine, reals and the diagonal method',
    byMatrix({
      'inside the engine, %': cell(
        (it) => (100 * time(it.oneThread, 'seal')) / time(it.oneThread, 'plan', ...TOTAL),
      ),
      'reals, error': cell(
        (it) => it.reals.error!,
        (error) => error.toExponential(1),
      ),
      'diagonal method, ms': (it) => (it.diagonal ? whole(time(it.diagonal, ...TOTAL)) : ''),
    }),
  ].join('\n\n');
}
