export type Operation =
  | 'keyGenerations'
  | 'encryptions'
  | 'multiplications'
  | 'additions'
  | 'relinearisations'
  | 'rotations'
  | 'masks'
  | 'modulusSwitches'
  | 'decryptions';

export interface Reading {
  readonly operations: Record<Operation, number>;
  /** Time inside the engine, native or SEAL, summed over threads. */
  sealMilliseconds: number;
}

/** Counts the operations that really ran. */
export class Meter {
  readonly reading: Reading = {
    operations: {
      keyGenerations: 0,
      encryptions: 0,
      multiplications: 0,
      additions: 0,
      relinearisations: 0,
      rotations: 0,
      masks: 0,
      modulusSwitches: 0,
      decryptions: 0,
    },
    sealMilliseconds: 0,
  };

  /** Times a call into the engine. Calls must not nest. */
  time<T>(call: () => T): T {
    const start = performance.now();
    const result = call();
    this.reading.sealMilliseconds += performance.now() - start;
    return result;
  }

  count<T>(operation: Operation, call: () => T): T {
    this.reading.operations[operation]++;
    return this.time(call);
  }

  add({ operations, sealMilliseconds }: Reading): void {
    for (const operation of Object.keys(operations) as Operation[]) {
      this.reading.operations[operation] += operations[operation];
    }
    this.reading.sealMilliseconds += sealMilliseconds;
  }
}
