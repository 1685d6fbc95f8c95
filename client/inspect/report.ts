import { printable } from '../../shared/errors.js';
import { describeMissing } from '../../shared/protocol/shares.js';
import { option } from '../../shared/spelling.js';
import { shown } from '../numbers/integers.js';
import type { Costs } from './costs.js';
import type { Description, Inspection } from './inspect.js';
import type { PatternInspection } from './pattern.js';

type Line = readonly [label: string, text: string];
type Sections = Record<string, readonly Line[]>;

export function report(name: string, inspection: Inspection): string {
  const { suggested, otherwise } = inspection;
  const choices: Line[] = [];
  if (suggested) {
    const each = jobBytes(suggested) / suggested.vectorsPerJob;
    choices.push([
      'for batches',
      `${option('vectorsPerJob', suggested.vectorsPerJob)} takes ${size(each)} a vector, not ${size(jobBytes(inspection))}; the matrix then takes ${size(suggested.bytes.matrixUpload)}`,
    ]);
  }
  if (otherwise) {
    choices.push([
      otherwise.hidePattern ? 'hidden' : 'not hidden',
      `${otherwise.hidePattern ? 'with' : 'without'} ${option('hidePattern', true)} a job takes ${size(jobBytes(otherwise))} and ${dollars(otherwise.awsCost.perJob)}, and the matrix ${size(otherwise.bytes.matrixUpload)}`,
    ]);
  }
  return layOut({ ...sectionsOf(name, inspection), 'Other plans': choices });
}

export function patternReport(name: string, inspection: PatternInspection): string {
  const { holder, shortRows, rows, columns, rowsPerGather } = inspection;
  const lines: Line[] = [
    ['key', `the ${holder} owner holds it, and sees y`],
    ['key id', inspection.keyId],
    ['matrix id', inspection.matrixId],
  ];
  const { count, first } = shortRows;
  const which = `${count === 1 ? 'row' : 'rows'} ${first.join(', ')}${count > first.length ? ', …' : ''}`;
  const risk =
    holder === 'matrix'
      ? 'y gives the matrix owner'
      : 'y, if you pass it on, gives the matrix owner';
  lines.push([
    'short rows',
    count === 0
      ? `none to be seen${rowsPerGather > 1 ? ', though rows that share a gather may be shorter than it' : ''}`
      : `${grouped(count)} (${which}): ${risk} ${counted(shortRows.columns, 'entry', 'entries')} of x outright`,
  ]);
  if (rows >= columns)
    lines.push([
      'all of x',
      `with no fewer rows than columns, ${risk} all of x if A has full rank`,
    ]);
  return layOut({ ...sectionsOf(name, inspection), 'What your vectors give away': lines });
}

function jobBytes({ bytes }: Costs): number {
  return bytes.vectorUpload + bytes.resultDownload;
}

function sectionsOf(name: string, inspection: Description): Sections {
  const { rows, columns, entries, parameters, bytes, awsCost, holder } = inspection;
  return {
    [printable(name)]: [
      [
        'shape',
        `${grouped(rows)} × ${grouped(columns)}, ${counted(entries, 'entry', 'entries')}${inspection.biased ? ', and a bias' : ''}${inspection.intercept ? ', and room for an intercept c' : ''}`,
      ],
      ...shareLines(inspection),
      ...numberLines(inspection, !('matrixId' in inspection)),
    ],
    [`Plan, in the ${inspection.layout} layout`]: [
      [
        'encryption',
        `${parameters.scheme.toUpperCase()}, degree ${parameters.degree}, 128-bit security`,
      ],
      ['engine', `${inspection.engine}, on this machine`],
      [
        'chunks',
        `${grouped(inspection.chunks)}, with ${counted(inspection.rotations, 'rotation')} in all`,
      ],
      [
        'matrix',
        `${counted(inspection.matrixCiphertexts, 'ciphertext')}, ${percent(inspection.slotUse)} of slots used`,
      ],
      ['vector', counted(inspection.vectorCiphertexts, 'ciphertext') + sharing(inspection)],
      ...(inspection.vectorsPerJob > 1
        ? [['job', `holds up to ${grouped(inspection.vectorsPerJob)} vectors`] as const]
        : []),
    ],
    [`Bytes, when the ${holder} owner holds the key`]: [
      [
        inspection.owners ? 'each owner' : 'matrix owner',
        `uploads ${size(bytes.matrixUpload)} once; hands over a pattern file of ${size(bytes.patternFile)}`,
      ],
      ['vector owner', `uploads ${size(bytes.vectorUpload)} per job`],
      ['key holder', `downloads ${size(bytes.resultDownload)} per job`],
    ],
    [`Estimated AWS cost, at ${awsCost.region} list prices of ${awsCost.pricesDated}`]: [
      [
        'per job',
        `${dollars(awsCost.perJob)}, or ${dollars(1000 * awsCost.perJob)} per 1,000 jobs`,
      ],
      ['stored matrix', `${dollars(awsCost.matrixPerMonth)} a month`],
    ],
  };
}

function layOut(sections: Sections): string {
  return Object.entries(sections)
    .filter(([, lines]) => lines.length > 0)
    .map(([title, lines]) =>
      [title, ...lines.map(([label, text]) => `  ${label.padEnd(15)}${text}`)].join('\n'),
    )
    .join('\n\n');
}

function shareLines(inspection: Description & Partial<PatternInspection>): Line[] {
  const { owners, shareBound, matrixId, missingShares } = inspection;
  if (!owners) return [];
  const line: Line = [
    'owners',
    `${owners}; in each share, a row's magnitudes may add up to ${shareBound ?? `the ${option('shareBound')} that publish needs`}`,
  ];
  if (!matrixId) return [line];
  if (!missingShares) return [line, ['shares', `give ${option('store')} to see which are missing`]];
  const state =
    missingShares.length > 0 ? describeMissing(missingShares, owners) : 'all are published';
  return [line, ['shares', state]];
}

function numberLines(description: Description, hasValues: boolean): Line[] {
  const { range, accuracy, holder, biased, intercept, owners, shareBound } = description;
  if (!range) {
    const norm = holder === 'matrix' ? "the row's 1-norm" : "the largest row's 1-norm";
    const own = `${norm}${intercept ? ' + 1' : ''}${biased ? ' + |b|' : ''}`;
    const row = owners ? `${owners} × ${shareBound ?? 'the share bound'}` : own;
    const beside = `${intercept ? ', |c|' : ''}${biased ? ', 1' : ''}`;
    const x = beside ? `max(|x|${beside})` : 'max|x|';
    return [['accuracy', `reals, within ${accuracy} × (${row}) × ${x}`]];
  }
  const [rowSum, vector] = [range.maxRowSum, range.maxVector].map(BigInt);
  const lines: Line[] = [
    ['range', `exact integers, for row sums to ${grouped(rowSum)} and |x| to ${grouped(vector)}`],
  ];
  if (!hasValues) return lines;
  if (range.largestRowSum === undefined) {
    return [...lines, ['values', 'not all integers: publish would refuse them under these keys']];
  }
  const largest = BigInt(range.largestRowSum);
  const raise = owners ? `${option('shareBound')} and ${option('maxRowSum')}` : option('maxRowSum');
  const verdict =
    largest > BigInt(shareBound ?? rowSum) ? `, past the bound: raise ${raise}, or use reals` : '';
  const sum = largest < 10n ** 24n ? grouped(largest) : shown(largest);
  return [...lines, ['values', `the largest row's magnitudes add up to ${sum}${verdict}`]];
}

function sharing({ rowsPerGather }: Description): string {
  return rowsPerGather > 1 ? `, each gather shared by up to ${rowsPerGather} rows` : '';
}

export function grouped(value: number | bigint): string {
  return String(value).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function counted(value: number, one: string, many = `${one}s`): string {
  return `${grouped(value)} ${value === 1 ? one : many}`;
}

function percent(share: number): string {
  return share > 0 && share < 0.01 ? 'under 1%' : `${Math.round(100 * share)}%`;
}

function size(bytes: number): string {
  const units = ['bytes', 'kB', 'MB', 'GB', 'TB'];
  const step = Math.floor(Math.log10(Math.max(1, bytes)) / 3);
  return `${Number((bytes / 1000 ** step).toPrecision(3))} ${units[step]}`;
}

/** Two significant digits, and at least cents. */
function dollars(amount: number): string {
  return `$${amount.toFixed(amount > 0 ? Math.max(2, 1 - Math.floor(Math.log10(amount))) : 2)}`;
}
