import { printable } from '../../shared/errors.js';
import type { Reading } from '../files/index.js';
import { byFile } from '../files/tables/reading.js';
import { listed } from '../files/tables/table.js';
import type { VectorFileReading } from './load.js';

const DELIMITERS: Record<string, string> = {
  ' ': 'blanks',
  '\t': 'tabs',
  ',': 'commas',
  ';': 'semicolons',
  '|': 'bars',
};
const SOURCES = { flag: 'by a flag', file: 'from the file', guess: 'assumed' };

type Wording = {
  [Key in keyof Required<Reading>]: [
    label: string,
    text: (value: Required<Reading>[Key]['value']) => string,
  ];
};

const WORDING: Omit<Wording, 'format'> = {
  matrixAs: ['each line', (kind) => (kind === 'dense' ? 'a row of the matrix' : 'one entry')],
  delimiter: ['cells', (delimiter) => `between ${DELIMITERS[delimiter]}`],
  header: ['header', (header) => (header ? 'yes' : 'none')],
  decimal: ['decimal mark', String],
  entryColumns: [
    'columns',
    ([row, column, value]) =>
      `row in ${row}, column in ${column}, ${value ? `value in ${value}` : 'every value 1'}`,
  ],
  entryIds: ['ids', (kind) => (kind === 'names' ? 'names, not positions' : 'positions')],
  indexBase: ['first index', String],
  shape: ['file shape', (shape) => shape.join(' × ')],
  undirected: ['mirrored', (undirected) => (undirected ? 'yes, as undirected' : 'no')],
  rowLabels: ['row names', (column) => `in column ${column}`],
  leftOut: ['left out', listed],
  dropZeros: ['zeros', (dropped) => (dropped ? 'left out of the pattern' : 'kept in the pattern')],
  vectorsIn: ['each vector', (direction) => `a ${direction.slice(0, -1)}`],
  match: ['values placed', (by) => (by === 'position' ? "in the file's order" : `by their ${by}`)],
  matched: ['names matched', ([found, all]) => `${found} of the matrix's ${all} columns`],
  unmatched: ['not in matrix', listed],
};

/** A section for inspect's report, or nothing for a format that leaves nothing open. */
export function readingReport(reading: Reading): string {
  if (!reading.shape) return '';
  return [`\n\nRead as ${reading.format.value}`, ...decisionsOf(reading)].join('\n');
}

export function vectorReport({
  file,
  reading,
  vectorCount,
  names,
  ...found
}: VectorFileReading): string {
  const { matched, flipped, leftOut } = found.variantCounts ?? {};
  return [
    `\n${printable(file)}, read as ${reading.format.value}`,
    line('vectors', names ? `${vectorCount}: ${listed(names)}` : String(vectorCount)),
    ...decisionsOf({ match: byFile('position'), ...reading }),
    ...(found.hasIntercept ? [line('intercept', 'added to y')] : []),
    ...(found.variantCounts
      ? [line('variants', `${matched} matched, ${flipped} flipped, ${leftOut} left out`)]
      : []),
  ].join('\n');
}

function line(label: string, text: string): string {
  return `  ${label.padEnd(15)}${printable(text)}`;
}

function decisionsOf(reading: Reading): string[] {
  return Object.entries(WORDING).flatMap(([key, [label, text]]) => {
    const decision = reading[key as keyof Reading];
    return decision
      ? line(label, `${text(decision.value as never)} (${SOURCES[decision.by]})`)
      : [];
  });
}
