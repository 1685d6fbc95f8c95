import { quote } from '../../../shared/errors.js';
import type { Values } from '../../../shared/sparse/csr.js';
import { denseCsr, toValues, type VectorInput } from '../../inputs/arrays.js';
import { badInput, checkLimit, COMPLEX, counted } from '../../inputs/faults.js';
import { checkStatedShape, type Settings } from '../../inputs/read-options.js';
import type { ByteSource } from '../bytes/byte-source.js';
import { batchOf } from '../tables/batch.js';
import { byFile, type NamedMatrix } from '../tables/reading.js';

export interface NpyHeader {
  /** NumPy's letter for the kind of element. */
  readonly kind: string;
  readonly itemBytes: number;
  readonly bigEndian: boolean;
  readonly fortranOrder: boolean;
  readonly shape: readonly number[];
}

/** A typed array of any element type. */
interface NumberArray extends VectorInput {
  subarray(start: number, end: number): NumberArray;
  map(element: (value: number | bigint, index: number) => number | bigint): NumberArray;
}

const MAGIC = '\x93NUMPY';
/** NumPy's own reader stops at 10,000. */
const HEADER_BYTES = 2 ** 16;
const DAMAGED = 'the NumPy array is damaged or cut short; save it again';

const ARRAYS = new Map<string, new (buffer: ArrayBuffer) => NumberArray>([
  ['b1', Uint8Array],
  ['i1', Int8Array],
  ['i2', Int16Array],
  ['i4', Int32Array],
  ['i8', BigInt64Array],
  ['u1', Uint8Array],
  ['u2', Uint16Array],
  ['u4', Uint32Array],
  ['u8', BigUint64Array],
  ['f2', Uint16Array],
  ['f4', Float32Array],
  ['f8', Float64Array],
]);

export async function readNpyHeader(source: ByteSource): Promise<NpyHeader> {
  const take = async (count: number): Promise<Buffer> => {
    const bytes = count <= HEADER_BYTES && (await source.take(count));
    if (!bytes || bytes.length < count) throw badInput(source.name, DAMAGED);
    return bytes;
  };
  const start = await take(MAGIC.length + 2);
  const version = start[MAGIC.length];
  if (!start.toString('latin1').startsWith(MAGIC) || version < 1 || version > 3) {
    throw badInput(source.name, DAMAGED);
  }
  const lengthBytes = version === 1 ? 2 : 4;
  const text = (await take((await take(lengthBytes)).readUIntLE(0, lengthBytes))).toString(
    'latin1',
  );
  const type = /'descr':\s*(\[|'[^']*')/.exec(text)?.[1];
  const order = /'fortran_order':\s*(True|False)/.exec(text)?.[1];
  const shape = /'shape':\s*\(((?:\d{1,18}L?, ?){0,64}(?:\d{1,18}L?)?)\)/.exec(text)?.[1];
  if (!type || !order || shape === undefined) throw badInput(source.name, DAMAGED);
  const parts = /^'([<>|])([a-zA-Z])(\d{1,4})'$/.exec(type);
  if (!parts) throw unsupported(source.name, type === '[' ? 'record' : type.slice(1, -1));
  return {
    kind: parts[2],
    itemBytes: Number(parts[3]) * (parts[2] === 'U' ? 4 : 1),
    bigEndian: parts[1] === '>',
    fortranOrder: order === 'True',
    shape: shape.match(/\d+/g)?.map(Number) ?? [],
  };
}

function unsupported(name: string, type: string): Error {
  const fault = `arrays of type ${quote(type)} are not supported`;
  return badInput(name, `${fault}; convert with astype("float64") or astype("int64")`);
}

export function elementCount({ shape }: NpyHeader): number {
  return shape.reduce((product, size) => product * size, 1);
}

/** The bytes after the header, which must be all there and end the source. */
export async function readNpyBytes(source: ByteSource, header: NpyHeader): Promise<Buffer> {
  checkLimit(source.name, 'entries', elementCount(header));
  const byteCount = elementCount(header) * header.itemBytes;
  const bytes = await source.peek(byteCount + 1);
  if (bytes.length < byteCount) throw badInput(source.name, DAMAGED);
  if (bytes.length > byteCount) {
    throw badInput(source.name, 'more data follows the NumPy array; save one array to a file');
  }
  return bytes;
}

/** The elements in stored order. */
export async function readNpyNumbers(source: ByteSource, header: NpyHeader): Promise<NumberArray> {
  const { kind, itemBytes } = header;
  if (kind === 'c') throw badInput(source.name, COMPLEX);
  const TypedArray = ARRAYS.get(`${kind}${itemBytes}`);
  if (!TypedArray) throw unsupported(source.name, `${kind}${itemBytes}`);
  // The copy aligns the elements.
  const { buffer } = new Uint8Array(await readNpyBytes(source, header));
  if (header.bigEndian && itemBytes > 1) {
    Buffer.from(buffer)[itemBytes === 2 ? 'swap16' : itemBytes === 4 ? 'swap32' : 'swap64']();
  }
  if (kind !== 'f' || itemBytes !== 2) return new TypedArray(buffer);
  const halves = new Uint16Array(buffer);
  return new Float32Array(halves.length).map((_, index) => fromHalf(halves[index])) as NumberArray;
}

/** IEEE 754's binary16: a sign, five bits of exponent and ten of fraction. */
function fromHalf(bits: number): number {
  const sign = bits >> 15 ? -1 : 1;
  const exponent = (bits >> 10) & 31;
  const fraction = bits & 1023;
  if (exponent === 31) return fraction ? NaN : sign * Infinity;
  return sign * (exponent ? (1024 + fraction) * 2 ** (exponent - 25) : fraction * 2 ** -24);
}

export async function readNpyVectors(source: ByteSource, settings: Settings): Promise<Values[]> {
  const header = await readNpyHeader(source);
  if (header.shape.length !== 1 && header.shape.length !== 2) {
    const fault = `the array has ${header.shape.length} dimensions`;
    throw badInput(source.name, `${fault}; a vector has 1 and a batch has 2`);
  }
  const [rowCount, columnCount = 1] = header.shape;
  const { vectorCount, length, alongRows } = batchOf(source.name, rowCount, columnCount, settings);
  const numbers = await readNpyNumbers(source, header);
  const contiguous = alongRows !== header.fortranOrder;
  return Array.from({ length: vectorCount }, (_, vector) => {
    if (vectorCount === 1) return toValues(numbers, source.name);
    const [start, stride] = contiguous ? [vector * length, 1] : [vector, vectorCount];
    const elements = numbers.subarray(0, length).map((_, index) => numbers[start + index * stride]);
    return toValues(elements, `${source.name}, vector ${vector + 1}`);
  });
}

export async function readNpyMatrix(source: ByteSource, settings: Settings): Promise<NamedMatrix> {
  const { name } = source;
  const header = await readNpyHeader(source);
  if (header.shape.length !== 2) {
    const fault = `the array has ${counted(header.shape.length, 'dimension')}, where a matrix has 2`;
    throw badInput(name, `${fault}; reshape it, or give the matrix first, then the vector`);
  }
  const [rowCount, columnCount] = header.shape;
  checkStatedShape(name, rowCount, columnCount, settings);
  const stored = await readNpyNumbers(source, header);
  const byRows = header.fortranOrder
    ? stored.map((_, at) => stored[(at % columnCount) * rowCount + Math.floor(at / columnCount)])
    : stored;
  return {
    matrix: denseCsr(rowCount, columnCount, toValues(byRows, name)),
    reading: { format: byFile('.npy'), matrixAs: byFile('dense') },
  };
}
