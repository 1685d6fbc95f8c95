/** The commands' matrices and vectors, read with the flags that describe their files. */
import { basename, parse } from 'node:path';
import { HeSpmvError, printable } from '../../shared/errors.js';
import { transposed } from '../../shared/sparse/csr.js';
import {
  readMatrixFile,
  readVectorFile,
  type NamedMatrix,
  type NamedVectors,
  type Reading,
} from '../files/index.js';
import { withGivenNames } from '../files/given-names.js';
import { byFile } from '../files/tables/reading.js';
import { areMereNumbers } from '../files/tables/matching.js';
import { listed } from '../files/tables/table.js';
import { raiseDoubt } from '../inputs/doubts.js';
import { counted } from '../inputs/faults.js';
import { READ_OPTION_NAMES, type DecimalMark, type Settings } from '../inputs/read-options.js';
import type { ReadMatrixOptions, ReadOptions, ReadVectorsOptions } from '../inputs/read-options.js';
import type { Vector } from '../inputs/vector.js';
import type { Pattern } from '../local/pattern-file.js';
import { checkSavable, checkUpdatedNames, loadNames, saveNames } from './names-file.js';
import type { MatrixNames } from './names-file.js';
import { terminal } from './terminal.js';

export interface MatrixFlags extends ReadMatrixOptions, Pick<Settings, 'otherNames'> {
  readonly transpose?: boolean;
  readonly saveNames?: string;
  readonly matrixHeader?: boolean;
  readonly matrixDecimal?: DecimalMark;
  /** The command reads vectors too, and --header and --decimal may be meant for them. */
  readonly withVectors?: boolean;
  /** The command publishes. */
  readonly pattern?: string;
  /** It gives new values or a share to this matrix, whose names were saved in `matrixNames`. */
  readonly published?: Pattern;
  readonly owners?: number;
  readonly share?: number;
  readonly matrixNames?: string;
}

export interface VectorFlags extends ReadVectorsOptions {
  readonly matrixNames?: string;
  /** The matrix that those must belong to, if it is published. */
  readonly published?: Pattern;
  readonly vectorHeader?: boolean;
  readonly vectorDecimal?: DecimalMark;
  /** How the command read its matrix, if it has one. */
  readonly reading?: Reading;
  readonly rowVariants?: readonly string[];
  readonly transpose?: boolean;
}

const FILE_FLAGS = [
  ...READ_OPTION_NAMES.filter((name) => !['strict', 'intercept'].includes(name)),
  ...['transpose', 'saveNames', 'names', 'resultsIn'],
  ...['matrixHeader', 'matrixDecimal', 'vectorHeader', 'vectorDecimal'],
];

/** What is left for the library, once the files are read. */
export function withoutFileFlags<Flags extends object>(flags: Flags): Flags {
  const rest = Object.entries(flags).filter(([name]) => !FILE_FLAGS.includes(name));
  return Object.fromEntries(rest) as Flags;
}

export function nameOf(path: string): string {
  return path === '-' ? 'standard input' : path;
}

export function reporting(path: string): ReadOptions {
  const label = `reading ${printable(basename(path)).slice(0, 24)}`;
  return {
    onBytes: (done, total) => terminal.advance(label, done, total),
    onWarning: terminal.say,
  };
}

/** `flags` for one file, whose own --header and --decimal win over those for all. */
function alone(
  flags: Settings,
  own: Pick<Settings, 'header' | 'decimal'>,
  shared: Settings['shared'],
): Settings {
  return {
    ...flags,
    header: own.header ?? flags.header,
    decimal: own.decimal ?? flags.decimal,
    shared: {
      header: own.header === undefined && shared?.header,
      decimal: !own.decimal && shared?.decimal,
    },
  };
}

/** The lists of --matrix-names, held to the pattern file if the matrix is published. */
export async function loadSavedNames(flags: MatrixFlags): Promise<MatrixNames | undefined> {
  const { published, matrixNames } = flags;
  if (published && flags.saveNames !== undefined) {
    const what = flags.share === undefined ? 'an update' : 'a further share';
    throw new HeSpmvError(
      'BAD_USAGE',
      `${what} keeps the names; give the saved file as --matrix-names`,
    );
  }
  return matrixNames === undefined ? undefined : loadNames(matrixNames, published ?? {});
}

/** The matrix with its file's own names, the way round in which it is used. */
export async function readWithNames(
  path: string,
  saved: MatrixNames | undefined,
  flags: MatrixFlags,
): Promise<{ read: NamedMatrix; settings: Settings }> {
  const { withVectors, transpose, matrixHeader: header, matrixDecimal: decimal } = flags;
  const settings: Settings = {
    ...alone(flags, { header, decimal }, { header: withVectors, decimal: withVectors }),
    ...reporting(path),
    own: withVectors ? 'matrix' : undefined,
    transposed: transpose,
    givenNames: saved,
    namesArePublished: flags.published !== undefined,
  };
  let read = await readMatrixFile(path, settings);
  if (transpose) {
    read = {
      ...read,
      matrix: transposed(read.matrix),
      rowNames: read.columnNames,
      columnNames: read.rowNames,
      rowVariants: read.columnVariants,
      columnVariants: read.rowVariants,
    };
  }
  return { read, settings };
}

/** A single owner's matrix. */
export async function loadMatrix(
  path: string,
  flags: MatrixFlags,
): Promise<NamedMatrix & { saved?: MatrixNames }> {
  const saved = await loadSavedNames(flags);
  const { read, settings } = await readWithNames(path, saved, flags);
  if (flags.published) {
    checkUpdatedNames(nameOf(path), read, saved, flags, terminal.say);
    return { ...read, saved };
  }
  const named = {
    ...withGivenNames(read, nameOf(path), settings),
    ...(saved?.columnNames && {
      columnVariants: saved.columnVariants,
      rowVariants: saved.rowVariants,
    }),
  };
  await passNamesOn(path, named, flags);
  return { ...named, saved };
}

/** Follows --save-names, or warns if a new matrix's names would reach nobody. */
export async function passNamesOn(
  path: string,
  read: NamedMatrix,
  flags: MatrixFlags,
): Promise<void> {
  if (flags.saveNames !== undefined) {
    await checkSavable(flags.saveNames, nameOf(path), read, flags.pattern);
    // publish saves them once the matrix has its id.
    if (flags.pattern === undefined) await saveNames(flags.saveNames, read, terminal.say);
  } else if (
    flags.pattern !== undefined &&
    flags.matrixNames === undefined &&
    read.columnNames &&
    !areMereNumbers(read.columnNames)
  ) {
    raiseDoubt(
      { ...flags, onWarning: terminal.say },
      `${nameOf(path)}: a pattern file holds no names, so vectors must give their values in the order ${listed(read.columnNames)}; pass --save-names FILE and hand that file over too, to have them matched by name`,
    );
  }
}

/** How one file of vectors was read. */
export interface VectorFileReading extends Pick<NamedVectors, 'names' | 'variantCounts'> {
  readonly file: string;
  readonly vectorCount: number;
  readonly hasIntercept: boolean;
  readonly reading: Reading;
}

export interface LoadedVectors {
  readonly files: VectorFileReading[];
  readonly vectors: Vector[];
  readonly intercepts: (number | bigint)[];
  /** Where each vector came from, for messages. */
  readonly vectorNames: string[];
  /** What the user calls each vector: its header cell or row label, or else its file. */
  readonly names: string[];
}

export async function loadVectors(
  paths: readonly string[],
  length: number,
  flags: VectorFlags,
): Promise<LoadedVectors> {
  const { reading, matrixNames, published, vectorHeader: header, vectorDecimal: decimal } = flags;
  const several = paths.length > 1;
  const shared = {
    header: several || (flags.header !== undefined && reading?.header?.value === flags.header),
    decimal: several || reading?.decimal?.by === 'flag',
  };
  const saved =
    matrixNames === undefined
      ? undefined
      : await loadNames(matrixNames, { ...published, columnCount: length });
  const settings: Settings = {
    ...alone(flags, { header, decimal }, shared),
    length,
    columnNames: saved?.columnNames ?? flags.columnNames,
    columnVariants: saved?.columnNames ? saved.columnVariants : flags.columnVariants,
    variantsInRows: (saved ?? flags).rowVariants !== undefined,
    intercept: true,
    own: reading && 'vector',
    transposed: flags.transpose,
    namesUnknown: !reading && !saved,
    namesArePublished: published?.nameDigests?.columnNames !== undefined,
    lengthAdvice: reading && ((found) => matrixAdvice(reading, found - length, flags)),
  };
  const loaded: LoadedVectors = {
    files: [],
    vectors: [],
    intercepts: [],
    vectorNames: [],
    names: [],
  };
  for (const path of paths) {
    const read = await readVectorFile(path, { ...settings, ...reporting(path) });
    const { vectors, names, intercepts, variantCounts } = read;
    const byVariant = variantCounts && {
      format: byFile('scoring file'),
      match: byFile('names' as const),
    };
    loaded.files.push({
      file: nameOf(path),
      vectorCount: vectors.length,
      names,
      hasIntercept: intercepts !== undefined,
      variantCounts,
      reading: read.reading ?? byVariant ?? { format: byFile('text table') },
    });
    if (variantCounts) {
      const { matched, flipped, leftOut } = variantCounts;
      terminal.say(
        `${nameOf(path)}: ${counted(matched, 'variant')} matched, ${flipped} flipped, ${leftOut} left out`,
      );
    }
    const stem = path === '-' ? 'input' : parse(path.replace(/\.gz$/i, '')).name;
    const batch = vectors.length > 1;
    vectors.forEach((x, index) => {
      loaded.vectors.push(x);
      loaded.intercepts.push(intercepts?.[index] ?? 0);
      loaded.vectorNames.push(nameOf(path) + (batch ? `, vector ${index + 1}` : ''));
      loaded.names.push(names?.[index] || stem + (batch ? `-${index + 1}` : ''));
    });
  }
  return loaded;
}

/** A vector with `surplus` values may be right, and a guess about the matrix wrong. */
function matrixAdvice(
  { matrixAs, shape, delimiter, entryColumns, entryIds }: Reading,
  surplus: number,
  { transpose }: VectorFlags,
): string {
  const ways = [
    surplus > 0 &&
      !entryIds &&
      shape &&
      shape.by !== 'flag' &&
      matrixAs?.value !== 'dense' &&
      '--shape if its entries leave the last columns empty',
    surplus < 0 && entryColumns && !entryIds && '--entry-ids names if its rows and columns are ids',
    matrixAs?.by === 'guess' && '--matrix-as dense if each of its lines is a row',
    surplus < 0 &&
      delimiter &&
      matrixAs?.value === 'dense' &&
      !transpose &&
      '--row-labels or --skip-matrix-columns if some of its columns hold no values',
  ].filter(Boolean);
  return ways.length > 0 ? `; for the matrix, pass ${ways.join(', or ')}` : '';
}
