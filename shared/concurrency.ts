/** Transfers under way at once. Each holds an object of up to 8 MiB. */
export const TRANSFERS = 8;

/**
 * Maps with at most `limit` calls under way. After a failure no further call starts, and those
 * under way end before it is thrown, so nothing is still writing when the caller cleans up.
 */
export async function mapBounded<T, R>(
  items: readonly T[],
  limit: number,
  call: (item: T, index: number) => Promise<R>,
): Promise<R[]> {
  const failures: unknown[] = [];
  const results = new Array<R>(items.length);
  let next = 0;
  const takeTurns = async (): Promise<void> => {
    while (next < items.length && failures.length === 0) {
      const index = next++;
      try {
        results[index] = await call(items[index], index);
      } catch (error) {
        failures.push(error);
      }
    }
  };
  await Promise.all(range(Math.min(limit, items.length)).map(takeTurns));
  if (failures.length > 0) throw failures[0];
  return results;
}

export function range(length: number): number[] {
  // A job makes many short ones, and Array.from is several times slower.
  const numbers: number[] = [];
  for (let index = 0; index + 1 <= length; index++) numbers.push(index);
  return numbers;
}
