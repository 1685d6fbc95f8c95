import { open } from 'node:fs/promises';
import { addAbortSignal, pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { systemCode } from '../../../shared/errors.js';
import { fileError } from '../../local/file-error.js';
import { ByteSource } from './byte-source.js';
import { badInput, damaged } from '../../inputs/faults.js';
import type { ReadOptions } from '../../inputs/read-options.js';

export interface OpenFile {
  /** What the first bytes show, after any gzip is undone. */
  readonly kind: 'text' | 'npy' | 'zip' | 'tar' | 'parquet';
  readonly source: ByteSource;
  /** Set when the source is a regular file as it lies on disk, which allows seeking. */
  readonly seekablePath?: string;
}

const PIECE_BYTES = 2 ** 18;
const GZIP = '\x1f\x8b';
/** Some servers gzip a .gz once more. A file can also unpack to itself, so there is an end. */
const GZIP_LAYERS = 2;

const FROM_MATLAB =
  'write a matrix with [i,j,v] = find(A); writematrix([i j v], "A.csv"), and a vector with writematrix';
const REFUSED: readonly (readonly [magic: string, fault: string])[] = [
  ['BZh', 'bzip2 is not supported; unpack the file with bunzip2'],
  ['\xfd7zXZ', 'xz is not supported; unpack the file with unxz'],
  ['\x28\xb5\x2f\xfd', 'Zstandard is not supported; unpack the file with unzstd'],
  ['7z\xbc\xaf', '7-Zip is not supported; unpack the file'],
  [GZIP, 'the file is gzipped many times over; unpack it with gunzip'],
  ['MATLAB 5.0 MAT', `MAT-files are not supported; ${FROM_MATLAB}`],
  ['MATLAB 7.3 MAT', `MAT-files are not supported; ${FROM_MATLAB}`],
  ['\x89HDF', 'HDF5 is not supported; save the data as Matrix Market, .npz or .npy'],
  ['\xd0\xcf\x11\xe0', 'Excel workbooks are not supported; save the sheet as CSV'],
];

/** Opens a path, or standard input for '-', for the length of `read`. */
export async function withFile<Result>(
  path: string,
  { signal, onBytes }: ReadOptions,
  read: (file: OpenFile) => Promise<Result>,
): Promise<Result> {
  signal?.throwIfAborted();
  const name = path === '-' ? 'standard input' : path;
  const { stream, size } = await openStream(path);
  if (signal) addAbortSignal(signal, stream);
  try {
    const stored = new ByteSource(name, storedPieces(name, stream, size, onBytes), signal);
    const source = await ungzipped(stored);
    const seekablePath = size > 0 && source === stored ? path : undefined;
    return await read({ kind: kindOf(name, await headOf(source)), source, seekablePath });
  } catch (error) {
    signal?.throwIfAborted();
    throw error;
  } finally {
    stream.destroy();
  }
}

/** The source itself, if it is not gzipped. */
export async function ungzipped(stored: ByteSource): Promise<ByteSource> {
  let source = stored;
  for (let layer = 0; layer < GZIP_LAYERS && (await headOf(source)).startsWith(GZIP); layer++) {
    source = new ByteSource(source.name, gunzipped(source), source.signal);
  }
  return source;
}

async function openStream(path: string): Promise<{ stream: Readable; size: number }> {
  if (path === '-') return { stream: process.stdin, size: 0 };
  try {
    const file = await open(path);
    const status = await file.stat();
    const stream = file.createReadStream({ highWaterMark: PIECE_BYTES });
    return { stream, size: status.isFile() ? status.size : 0 };
  } catch (error) {
    throw fileError('read', path, error);
  }
}

async function* storedPieces(
  name: string,
  stream: Readable,
  size: number,
  onBytes: ReadOptions['onBytes'],
): AsyncGenerator<Buffer> {
  let done = 0;
  try {
    for await (const piece of stream as AsyncIterable<Buffer>) {
      onBytes?.((done += piece.length), size);
      yield piece;
    }
  } catch (error) {
    throw systemCode(error) ? fileError('read', name, error) : error;
  }
}

/** The checksum comes last, so a reader must reach the end before it trusts what it has read. */
async function* gunzipped(source: ByteSource): AsyncGenerator<Buffer> {
  try {
    // A failure on either side of the pipeline surfaces in the iteration.
    yield* pipeline(source, createGunzip({ chunkSize: PIECE_BYTES }), () => undefined);
  } catch (error) {
    throw systemCode(error)?.startsWith('Z_') ? damaged(source.name, 'gzip data', error) : error;
  }
}

async function headOf(source: ByteSource): Promise<string> {
  return (await source.peek(512)).toString('latin1');
}

function kindOf(name: string, head: string): OpenFile['kind'] {
  if (head.startsWith('\x93NUMPY')) return 'npy';
  if (head.startsWith('PK\x03\x04') || head.startsWith('PK\x05\x06')) return 'zip';
  // A header may start with a column called PAR1, but holds no such control bytes.
  if (head.startsWith('PAR1') && !/^PAR1[\s!-~]/.test(head)) return 'parquet';
  if (head.startsWith('ustar', 257) && head.includes('\0')) return 'tar';
  const refusal = REFUSED.find(([magic]) => head.startsWith(magic));
  if (refusal) throw badInput(name, refusal[1]);
  return 'text';
}
