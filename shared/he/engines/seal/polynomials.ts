/** Hands SEAL polynomials of our own, for which node-seal has no way but its serialised form. */
import { HEADER_BYTES, MAGIC, type Level } from './serialised.js';

const word = (value: number): Uint8Array => bytesOf(BigUint64Array.of(BigInt(value)));
const double = (value: number): Uint8Array => bytesOf(Float64Array.of(value));

function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

/** An uncompressed object of SEAL 4.1, in pieces. */
function frame(...body: Uint8Array[]): Uint8Array[] {
  const size = body.reduce((sum, piece) => sum + piece.length, HEADER_BYTES);
  return [Uint8Array.of(MAGIC & 255, MAGIC >> 8, HEADER_BYTES, 4, 1, 0, 0, 0), word(size), ...body];
}

/** A ciphertext of two polynomials, each given by its coefficients, limb after limb. */
export function ciphertextOf(level: Level, coefficients: BigUint64Array): Uint8Array {
  const [nttForm, correctionFactor] = [Uint8Array.of(0), word(1)];
  const sizes = [2, level.degree, level.limbs].map(word);
  const data = frame(word(coefficients.length), bytesOf(coefficients));
  return Buffer.concat(
    frame(bytesOf(level.id), nttForm, ...sizes, double(1), correctionFactor, ...data),
  );
}

/** The first polynomial of a serialised ciphertext in NTT form, as a plaintext. */
export function plaintextOf(level: Level, ciphertext: Uint8Array, scale: number): Uint8Array {
  const words = level.degree * level.limbs;
  const data = frame(word(words), ciphertext.subarray(-16 * words, -8 * words));
  return Buffer.concat(frame(bytesOf(level.id), word(words), double(scale), ...data));
}
