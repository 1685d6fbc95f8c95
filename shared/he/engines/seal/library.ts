import type { SEALLibrary } from 'node-seal/implementation/seal.js';

export type Seal = SEALLibrary;
export type Ciphertext = ReturnType<Seal['CipherText']>;
export type Plaintext = ReturnType<Seal['PlainText']>;

/** Each call makes an instance of its own, with its own WebAssembly heap. */
export async function loadSeal(): Promise<Seal> {
  const module = await import('node-seal');
  return (module.default as unknown as () => Promise<Seal>)();
}
