import { expect, test, vi } from 'vitest';
import { StackCache } from '../../functions/stack-cache.js';

/** Takes a stack of one "ciphertext" from the cache, and has an engine load it. */
async function use(lease, name, live, { size = 6, keep = true } = {}) {
  const stack = await lease.get(name, size, async () => [Buffer.from(name)]);
  const load = vi.fn((bytes, scope) => {
    live.add(String(bytes));
    return scope.own({ delete: () => expect(live.delete(String(bytes))).toBe(true) });
  });
  stack.with(load, keep, (ciphertexts) => expect(ciphertexts).toHaveLength(1));
  return { loads: load.mock.calls.length, storedParts: stack.parts.length };
}

test('a warm stack is loaded once, and its stored bytes are let go', async () => {
  using lease = new StackCache(10).lease();
  const live = new Set();
  expect(await use(lease, 'a', live)).toEqual({ loads: 1, storedParts: 0 });
  expect(await use(lease, 'a', live)).toEqual({ loads: 0, storedParts: 0 });
});

test('a stack is freed when it has left the cache and its last call has ended', async () => {
  const cache = new StackCache(10);
  const live = new Set();
  const [first, second] = [cache.lease(), cache.lease()];
  await use(first, 'a', live);
  await use(second, 'b', live);
  second[Symbol.dispose]();
  expect(live).toEqual(new Set(['a', 'b']));
  first[Symbol.dispose]();
  expect(live).toEqual(new Set(['b']));
  cache[Symbol.dispose]();
  expect(live).toEqual(new Set());
});

test.each([{ size: 11 }, { keep: false }])(
  'with %o a stack is freed after each use',
  async (how) => {
    using lease = new StackCache(10).lease();
    const live = new Set();
    await use(lease, 'a', live, how);
    expect(live).toEqual(new Set());
    expect(await use(lease, 'a', live, how)).toEqual({ loads: 1, storedParts: 1 });
  },
);
