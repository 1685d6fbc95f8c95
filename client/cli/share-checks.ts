/** A share that is read otherwise than the first would still fit the plan, and give a wrong sum. */
import { quote } from '../../shared/errors.js';
import { transposed, type Csr } from '../../shared/sparse/csr.js';
import type { NamedMatrix, Reading } from '../files/index.js';
import { areMereNumbers } from '../files/tables/matching.js';
import { raiseDoubt } from '../inputs/doubts.js';
import { badInput } from '../inputs/faults.js';
import { AXES, digestOf } from '../local/name-digests.js';
import type { FirstReading } from '../roles/matrix-owner.js';
import type { MatrixFlags } from './load.js';
import type { MatrixNames } from './names-file.js';
import { terminal } from './terminal.js';

/** Where the names are numbers, an entry's 7 may be the name 7 or the seventh place. */
export function requireClearIds(
  { reading }: NamedMatrix,
  saved: MatrixNames,
  name: string,
  flags: MatrixFlags,
): void {
  if (!reading.entryColumns || reading.entryIds || flags.entryIds) return;
  const areNumerals = (names?: readonly string[]): boolean =>
    !!names?.some((it) => /^\d+$/.test(it)) && !areMereNumbers(names!);
  if (!areNumerals(saved.rowNames) && !areNumerals(saved.columnNames)) return;
  throw badInput(
    name,
    `its rows and columns are numbers, and so are names in ${flags.matrixNames}; pass --entry-ids names, or --entry-ids positions`,
  );
}

/** PLINK 1 counts the rarer allele, which may be another one in another owner's samples. */
export function requireSameVariants(
  own: NamedMatrix,
  placed: NamedMatrix,
  saved: MatrixNames,
  name: string,
  flags: MatrixFlags,
): void {
  for (const { axis, list } of AXES) {
    const [variants, first] = [own[`${axis}Variants`], saved[`${axis}Variants`]];
    if (!variants) continue;
    if (!flags.published) {
      if (String(placed[list]) === String(own[list])) continue;
      const fault = "the first share's variants are published in its own order";
      throw badInput(name, `${fault}; list them so in --matrix-names, or leave that list out`);
    }
    if (!first) {
      const fault = "its counted alleles must be checked against the first share's";
      throw badInput(
        name,
        `${fault}; pass the first owner's file of --save-names as --matrix-names`,
      );
    }
    const known = new Set(first);
    const other = variants.find((variant) => !known.has(variant));
    if (other === undefined) continue;
    throw badInput(
      name,
      `the first share has no variant ${quote(other)}; export the same counted alleles`,
    );
  }
}

/** What later shares are held to. */
export function notesOn({ entryColumns, header, undirected }: Reading): FirstReading {
  const titles =
    header?.value === false
      ? undefined
      : entryColumns?.value.slice(0, 2).map((it) => it.toLowerCase());
  // The readers know "from" and "to", and take a payment's two sides in the file's order.
  const isPayment = /payer|originator/.test(titles?.[0] ?? '');
  return {
    titles,
    unusual: (titles && entryColumns!.by !== 'file' && !isPayment) || undefined,
    undirected: (undirected?.by === 'flag' && undirected.value) || undefined,
  };
}

/** Only a square matrix fits its plan both ways round. */
export function checkDirection(
  { matrix, reading }: NamedMatrix,
  name: string,
  flags: MatrixFlags,
): void {
  const { matrixId, firstReading: first = {} } = flags.published!;
  if (matrix.rowCount !== matrix.columnCount) return;
  const doubt = (message: string): void =>
    raiseDoubt({ ...flags, onWarning: terminal.say }, `${name}: ${message}`);
  if (first.undirected && flags.undirected === undefined && !isSymmetric(matrix)) {
    doubt(
      'the first share was read with --undirected, and this one is not symmetric; pass --undirected, or --no-undirected',
    );
  }

  const { titles, unusual } = notesOn(reading);
  if (!titles || reading.entryColumns!.by === 'flag' || reading.undirected?.value) return;
  if (first.titles === digestOf(matrixId, titles)) return;
  const [row, column, ...value] = reading.entryColumns!.value;
  const turned = `--entry-columns ${[column, row, ...value]}`;
  if (first.titles === digestOf(matrixId, titles.toReversed())) {
    const fault = `the first share has its rows under ${quote(column)}, and this one would have them under ${quote(row)}`;
    throw badInput(name, `${fault}; pass ${turned}`);
  }
  if (!unusual && !first.unusual) return;
  doubt(
    `its rows are taken from ${quote(row)} and its columns from ${quote(column)}, while the first share has another header; ask which way that one goes, and pass --entry-columns ${[row, column, ...value]} or ${turned}`,
  );
}

function isSymmetric(matrix: Csr): boolean {
  const turned = transposed(matrix);
  return (['rowPointers', 'columnIndices', 'values'] as const).every((array) =>
    matrix[array].every((it, at) => it === turned[array][at]),
  );
}
