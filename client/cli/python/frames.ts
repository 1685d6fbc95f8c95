/**
 * What crosses the standard streams. python/src/he_spmv/_frames.py is the other end.
 *
 *   header length, 4 bytes | header, JSON | the bytes of each array | 1, or 0 to drop the frame
 *
 * Numbers are little-endian. The header is `{ arrays: [[type, length], …], body }`, and in the body
 * `{ $array: N }` stands for the N-th array. The last byte lets Python take back a call that was
 * interrupted while its arrays were under way.
 */
import type { Values } from '../../../shared/sparse/csr.js';

const TYPES = { uint32: Uint32Array, float64: Float64Array, int64: BigInt64Array };
type Numbers = Uint32Array | Values;

interface Header {
  readonly arrays: readonly (readonly [keyof typeof TYPES, number])[];
  readonly body: unknown;
}

/** Returns the function that takes the stream's bytes. Each goes straight to its final place. */
export function frameReader(onFrame: (body: unknown) => void): (bytes: Uint8Array) => void {
  const places = placesToFill(onFrame);
  let place = places.next().value;
  return (bytes) => {
    while (bytes.length > 0) {
      const count = Math.min(place.length, bytes.length);
      place.set(bytes.subarray(0, count));
      bytes = bytes.subarray(count);
      place = place.subarray(count);
      while (place.length === 0) place = places.next().value;
    }
  };
}

function* placesToFill(onFrame: (body: unknown) => void): Generator<Uint8Array, never> {
  // One call for each frame, so that no variable holds the last frame's arrays.
  for (;;) yield* placesOfFrame(onFrame);
}

function* placesOfFrame(onFrame: (body: unknown) => void): Generator<Uint8Array, void> {
  const length = Buffer.alloc(4);
  yield length;
  const text = Buffer.alloc(length.readUInt32LE());
  yield text;
  const header: Header = JSON.parse(text.toString());
  const arrays = header.arrays.map(([type, count]) => new TYPES[type](count));
  for (const array of arrays) yield bytesOf(array);
  const keep = Buffer.alloc(1);
  yield keep;
  if (keep[0] === 1) onFrame(revived(header.body, arrays));
}

/** JSON has no bytes and no infinity, and rounds integers past 2^53, so Python sends those as text. */
function revived(value: unknown, arrays: readonly Numbers[]): unknown {
  if (typeof value !== 'object' || value === null) return value ?? undefined;
  if (Array.isArray(value)) return value.map((it) => revived(it, arrays));
  if ('$array' in value) return arrays[value.$array as number];
  if ('$integer' in value) return BigInt(value.$integer as string);
  if ('$bytes' in value) return Buffer.from(value.$bytes as string, 'hex');
  if ('$real' in value) return Number(value.$real);
  return Object.fromEntries(Object.entries(value).map(([key, it]) => [key, revived(it, arrays)]));
}

/** The pieces of one frame, in order. */
export function framed(body: object): Uint8Array[] {
  const arrays: Values[] = [];
  const text = JSON.stringify(body, (_, value: unknown) => {
    if (!(value instanceof Float64Array || value instanceof BigInt64Array)) return value;
    return { $array: arrays.push(value) - 1 };
  });
  const types = arrays.map((it) => [it instanceof Float64Array ? 'float64' : 'int64', it.length]);
  const header = Buffer.from(`{"arrays":${JSON.stringify(types)},"body":${text}}`);
  const length = Buffer.alloc(4);
  length.writeUInt32LE(header.length);
  return [Buffer.concat([length, header]), ...arrays.map(bytesOf), Uint8Array.of(1)];
}

function bytesOf({ buffer, byteOffset, byteLength }: Numbers): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}
