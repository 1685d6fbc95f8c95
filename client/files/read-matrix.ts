import type { Csr } from '../../shared/sparse/csr.js';
import { option } from '../../shared/spelling.js';
import { badInput } from '../inputs/faults.js';
import { warn } from '../inputs/option-names.js';
import {
  checkOptions,
  checkStatedShape,
  type ReadMatrixOptions,
  type Settings,
} from '../inputs/read-options.js';
import { warnOfIdleOptions } from '../inputs/schemas.js';
import type { ByteSource } from './bytes/byte-source.js';
import { type OpenFile, ungzipped, withFile } from './bytes/open.js';
import { chosenMember } from './bytes/members.js';
import { readTarMatrix } from './bytes/tar.js';
import { withZip, type Zip } from './bytes/zip.js';
import { readDescribedMatrix } from './formats/described.js';
import { readMarketEntries, readMarketHeader } from './formats/matrix-market.js';
import { readEdgeDicts } from './formats/networkx.js';
import { readNpyMatrix } from './formats/npy.js';
import { readNpzMatrix } from './formats/npz.js';
import { readPajek } from './formats/pajek.js';
import { withParquetTable } from './formats/parquet.js';
import { givenNames, withGivenNames } from './given-names.js';
import { checkIdleOptions } from './idle-options.js';
import { openText } from './read-text.js';
import { declaredIn } from './sniffing/comments.js';
import { readTextMatrix } from './sniffing/matrix.js';
import { withEvidence } from './tables/evidence.js';
import { kindOf, readMatrixTable } from './tables/matrix-table.js';
import { byFile, decided, type NamedMatrix } from './tables/reading.js';
import { mirrored, only } from './tables/undirected.js';

const FORMATS = 'give Matrix Market, .npz, .npy, or a text or Parquet table of entries or of rows';

/**
 * Reads Matrix Market, also in an archive, a SciPy .npz, a .npy, a graph, or a text or Parquet table of
 * entries or of rows, gzipped or not. The content tells the format. '-' is standard input.
 */
export async function readMatrix(path: string, options: ReadMatrixOptions = {}): Promise<Csr> {
  return (await readNamedMatrix(path, options)).matrix;
}

/** As `readMatrix`, with the names that the file gives its rows and columns, and how it was read. */
export async function readNamedMatrix(
  path: string,
  options: ReadMatrixOptions = {},
): Promise<NamedMatrix> {
  warnOfIdleOptions('readMatrix', options);
  checkOptions(options);
  const settings = { ...options, givenNames: await givenNames(options.matrixNames) };
  return withGivenNames(await readMatrixFile(path, settings), path, settings);
}

export async function readMatrixFile(path: string, settings: Settings): Promise<NamedMatrix> {
  checkOptions(settings);
  return withFile(path, settings, async (file) => {
    const { name } = file.source;
    const read = await readOpened(file, settings);
    checkIdleOptions(name, read.reading, settings);
    const { undirected } = settings;
    if (!undirected || read.reading.undirected) return withZerosSettled(read, name, settings);
    // A dense table's zeros are no edges, and would clash with their mirror images.
    if (read.reading.matrixAs?.value === 'dense') {
      throw badInput(
        name,
        `a dense matrix gives both directions itself; drop ${option('undirected', true)}`,
      );
    }
    const reading = { ...read.reading, undirected: { value: true, by: 'flag' } as const };
    const matrix = mirrored(read.matrix, name, reading.indexBase?.value ?? 0);
    return withZerosSettled({ ...read, matrix, reading }, name, settings);
  });
}

function readOpened(file: OpenFile, settings: Settings): Promise<NamedMatrix> {
  const { kind, source } = file;
  const readMember = async (member: ByteSource): Promise<NamedMatrix> =>
    readText(await ungzipped(member), settings);
  if (kind === 'npy') return readNpyMatrix(source, settings);
  if (kind === 'parquet') return readParquet(file, settings);
  if (kind === 'tar') return readTarMatrix(source, readMember);
  if (kind === 'text') return readText(source, settings);
  return withZip(file, async (zip: Zip) => {
    if (!zip.members.some((member) => member.endsWith('.npy'))) {
      return readMember(zip.open(chosenMember(zip.name, zip.members)));
    }
    const reading = {
      format: byFile('.npz'),
      matrixAs: byFile('entries' as const),
      indexBase: byFile(0 as const),
    };
    return { matrix: await readNpzMatrix(zip, settings), reading };
  });
}

function readParquet(file: OpenFile, given: Settings): Promise<NamedMatrix> {
  return withParquetTable(file, 'matrix', given, async (table) => {
    const labels = table.columns.slice(0, 4).flatMap(({ cells }) => cells);
    const settings = await withEvidence(() => [...table.names!, ...labels], given);
    return readMatrixTable(table, {}, kindOf(table, {}, settings), settings);
  });
}

async function readText(source: ByteSource, settings: Settings): Promise<NamedMatrix> {
  const text = await openText(source);
  if (text.format === 'empty') throw badInput(source.name, `the file holds no numbers; ${FORMATS}`);
  if (text.format === 'json')
    throw badInput(source.name, `JSON is read for vectors only; ${FORMATS}`);
  const { format, lines, sample } = text;
  if (format === 'table') {
    const described = await readDescribedMatrix(lines, sample, settings);
    return described ?? readTextMatrix(lines, sample, settings);
  }
  if (format === 'pajek') return readPajek(lines, settings);
  if (format === 'networkx')
    return readEdgeDicts(lines, declaredIn(sample, lines.number + 1), settings);
  const header = await readMarketHeader(lines);
  checkStatedShape(header.place, header.rowCount, header.columnCount, settings);
  const indexBase = decided<0 | 1>(settings.indexBase, 1, () => 1);
  return {
    matrix: await readMarketEntries(lines, header, indexBase.value),
    reading: {
      format: byFile('Matrix Market'),
      matrixAs: byFile(header.dense ? 'dense' : 'entries'),
      ...(!header.dense && { indexBase }),
      ...(header.mirror === 1 && { undirected: byFile(true) }),
    },
  };
}

function withZerosSettled(read: NamedMatrix, name: string, settings: Settings): NamedMatrix {
  const { matrix, reading } = read;
  const { values, rowPointers } = matrix;
  if (!settings.dropZeros && reading.matrixAs?.value !== 'dense') return read;
  const dropZeros = decided(settings.dropZeros, undefined, () => false);
  const settled = { ...read, reading: { ...reading, dropZeros } };
  if (settings.dropZeros === false) return settled;
  const marks = new Uint8Array(values.length);
  const pointers = new Uint32Array(rowPointers.length);
  let count = 0;
  for (let row = 0, entry = 0; row < matrix.rowCount; pointers[++row] = count) {
    for (; entry < rowPointers[row + 1]; entry++) count += marks[entry] = values[entry] ? 1 : 0;
  }
  if (settings.dropZeros) {
    const kept = { columnIndices: only(matrix.columnIndices, marks), values: only(values, marks) };
    return { ...settled, matrix: { ...matrix, ...kept, rowPointers: pointers } };
  }
  if (2 * count < values.length) {
    const share = `${values.length - count} of the ${values.length} cells are zero`;
    warn(
      settings,
      `${name}: ${share}, and are encrypted so that positions give nothing away; pass ${option('dropZeros', true)} to save that work and reveal where they are, or ${option('dropZeros', false)}`,
    );
  }
  return settled;
}
