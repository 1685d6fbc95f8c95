import type { Ciphertext } from './engines/evaluator.js';
import { Scope } from './scope.js';

/** A stack of ciphertexts: as they were stored, or as an engine has loaded them. */
export class Stack implements Disposable {
  private loaded?: { readonly ciphertexts: readonly Ciphertext[]; readonly scope: Scope };

  constructor(
    /** Empty once the loaded form is kept. */
    public parts: readonly Uint8Array[],
    /** Whether later jobs will use it too. Its owner must then dispose of it. */
    private readonly isWarm: boolean = false,
  ) {}

  /** Calls `use` with the loaded ciphertexts. With `keep`, a warm stack is loaded only once. */
  with<T>(
    load: (bytes: Uint8Array, scope: Scope) => Ciphertext,
    keep: boolean,
    use: (ciphertexts: readonly Ciphertext[]) => T,
  ): T {
    if (this.loaded) return use(this.loaded.ciphertexts);
    using scope = new Scope();
    const ciphertexts = this.parts.map((bytes) => load(bytes, scope));
    if (keep && this.isWarm) {
      this.loaded = { ciphertexts, scope: scope.move() };
      this.parts = [];
    }
    return use(ciphertexts);
  }

  [Symbol.dispose](): void {
    this.loaded?.scope[Symbol.dispose]();
  }
}
