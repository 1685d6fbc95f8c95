import { stat } from 'node:fs/promises';
import { HeSpmvError } from '../../shared/errors.js';
import type { Values } from '../../shared/sparse/csr.js';
import { option } from '../../shared/spelling.js';
import { raiseDoubt } from '../inputs/doubts.js';
import { badInput, checkLimit } from '../inputs/faults.js';
import {
  checkOptions,
  type OtherNames,
  type ReadVectorsOptions,
  type Settings,
} from '../inputs/read-options.js';
import { warnOfIdleOptions } from '../inputs/schemas.js';
import { toDense, type Vector } from '../inputs/vector.js';
import { type OpenFile, withFile } from './bytes/open.js';
import { withZip } from './bytes/zip.js';
import { readDescribedVectors } from './formats/described.js';
import { readJsonVectors } from './formats/json.js';
import { readMarketVectors } from './formats/market-vectors.js';
import { readNpyVectors } from './formats/npy.js';
import { readNpzMatrix } from './formats/npz.js';
import { sparseBatchOf } from './formats/sparse-batch.js';
import { withParquetTable } from './formats/parquet.js';
import { checkIdleTextOptions, checkIdleVectorOptions } from './idle-options.js';
import { openText } from './read-text.js';
import { tableOfVectors } from './sniffing/vectors.js';
import { doubtOrder } from './tables/matching.js';
import { byFile, type NamedVectors } from './tables/reading.js';
import { namesInTable, readVectorTable, withMatrixNames } from './tables/vector-table.js';

const FORMATS = 'give text, CSV, Parquet, JSON, .npy, .npz or Matrix Market';

/** The vectors of a sparse file stay sparse. */
export interface VectorFile extends Omit<NamedVectors, 'vectors'> {
  readonly vectors: Vector[];
}

/**
 * Reads one vector or a batch from text, CSV, Parquet, JSON, .npy, .npz or Matrix Market, gzipped or not.
 * The content tells the format. '-' is standard input.
 */
export async function readVectors(
  path: string,
  options: ReadVectorsOptions = {},
): Promise<Values[]> {
  return (await readNamedVectors(path, { ...options, intercept: false })).vectors;
}

/** As `readVectors`, with the name that the file gives each vector. */
export async function readNamedVectors(
  path: string,
  options: ReadVectorsOptions = {},
): Promise<NamedVectors> {
  warnOfIdleOptions('readVectors', options);
  const read = await readVectorFile(path, { lengthAdvice: adviseShape(options), ...options });
  checkLimit(path, 'entries', read.vectors.length * read.vectors[0].length);
  return { ...read, vectors: read.vectors.map(toDense) };
}

function adviseShape({ length }: ReadVectorsOptions): Settings['lengthAdvice'] {
  return (found) =>
    found > length!
      ? `, or pass ${option('shape')} to readMatrix if triplets leave the last columns empty`
      : '';
}

export async function readVectorFile(path: string, given: Settings): Promise<VectorFile> {
  checkOptions(given);
  const settings = withMatrixNames({ ...given, length: given.length ?? given.columnNames?.length });
  return withFile(path, settings, async (file) =>
    withoutOnes(await readOpened(file, settings), file.source.name, settings),
  );
}

/** Undefined for a pipe, which can be read only once, and for a file whose reading will tell its fault. */
export async function namesInVectorFile(
  path: string,
  given: Settings,
): Promise<OtherNames | undefined> {
  if (path === '-' || !(await stat(path).catch(() => undefined))?.isFile()) return undefined;
  const settings = { ...given, strict: false, onWarning: () => undefined };
  const look = async (file: OpenFile): Promise<OtherNames | undefined> => {
    if (file.kind === 'parquet')
      return withParquetTable(file, 'vectors', settings, (table) => namesInTable(table, settings));
    const text = file.kind === 'text' ? await openText(file.source) : undefined;
    if (text?.format === 'json') {
      const { names = [], vectors } = await readJsonVectors(text.source, {
        ...settings,
        vectorsIn: 'columns',
      });
      return { sides: [names], totals: [], lengths: [vectors.length, vectors[0].length] };
    }
    if (text?.format !== 'table') return undefined;
    return namesInTable(tableOfVectors(text.lines, text.sample, settings), settings);
  };
  return withFile(path, settings, look).catch((error: unknown) => {
    if (error instanceof HeSpmvError) return undefined;
    throw error;
  });
}

/** Samples that were prepared for a regression have a "const" of 1 each, which is no intercept. */
function withoutOnes(read: VectorFile, name: string, settings: Settings): VectorFile {
  const { intercepts = [], variantCounts, ...rest } = read;
  if (variantCounts || intercepts.length < 2 || [...intercepts].some((it) => it !== 1)) return read;
  if (settings.match !== 'names') {
    const doubt =
      'the intercept of every vector is 1, so it is taken for a column of ones and left out';
    raiseDoubt(
      settings,
      `${name}: ${doubt}; pass ${option('match', 'names')} if that is meant, or else add 1 to y`,
    );
  }
  return rest;
}

async function readOpened(file: OpenFile, settings: Settings): Promise<VectorFile> {
  const { kind, source } = file;
  const refuse = (fault: string): never => {
    throw badInput(source.name, `${fault}; ${FORMATS}`);
  };
  if (kind === 'tar') return refuse('vectors are not read from an archive');
  if (kind === 'parquet') {
    checkIdleTextOptions(source.name, settings);
    return withParquetTable(file, 'vectors', settings, (table) => readVectorTable(table, settings));
  }
  const text = kind === 'text' ? await openText(source) : undefined;
  if (text?.format === 'table') {
    const described = await readDescribedVectors(text.lines, text.sample, settings);
    return (
      described ?? readVectorTable(tableOfVectors(text.lines, text.sample, settings), settings)
    );
  }
  checkIdleVectorOptions(source.name, settings);
  doubtOrder(source.name, undefined, settings);
  if (kind === 'zip') {
    return withZip(file, async (zip) => {
      if (!zip.members.includes('format.npy')) {
        refuse('vectors are not read from an archive, unless scipy.sparse.save_npz wrote it');
      }
      const matrix = await readNpzMatrix(zip, {});
      return {
        vectors: sparseBatchOf(zip.name, matrix, settings)(matrix),
        reading: { format: byFile('.npz') },
      };
    });
  }
  if (!text)
    return { vectors: await readNpyVectors(source, settings), reading: { format: byFile('.npy') } };
  if (text.format === 'market')
    return {
      vectors: await readMarketVectors(text.lines, settings),
      reading: { format: byFile('Matrix Market') },
    };
  if (text.format === 'json') return readJsonVectors(text.source, settings);
  if (text.format !== 'empty') return refuse('this is a graph, which is read as a matrix only');
  return settings.length === 0
    ? { vectors: [new Float64Array(0)] }
    : refuse('the file holds no numbers');
}
