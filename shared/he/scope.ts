/** An object in an engine's own memory, which the garbage collector does not feel filling up. */
export interface Deletable {
  delete(): void;
}

/** Deletes what it owns when it is disposed of. */
export class Scope implements Disposable {
  private readonly owned: Deletable[] = [];

  own<T extends Deletable>(object: T): T {
    this.owned.push(object);
    return object;
  }

  /** Hands all that it owns to a new scope, so that it outlives this one. */
  move(): Scope {
    const heir = new Scope();
    heir.owned.push(...this.owned.splice(0));
    return heir;
  }

  [Symbol.dispose](): void {
    while (this.owned.length > 0) this.owned.pop()!.delete();
  }
}
