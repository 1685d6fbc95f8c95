// What a release read rightly, today's package reads the same.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { denseTables, entryTables, vectorTables } from '../files/support/ordinary-tables.js';
import { denseOf, listsOf, runs } from '../files/support/read.js';
import { temporaryDirectory } from '../support/files.js';
import { RELEASES, TODAY } from './support/releases.js';

const matrix = async (library, path, options) => denseOf(await library.readMatrix(path, options));
const vectors = async (library, path, options) => listsOf(await library.readVectors(path, options));

describe.each(RELEASES)('what $name read rightly', (release) => {
  test.each([
    ['entries and dense tables', fc.oneof(entryTables, denseTables), matrix],
    ['vectors', vectorTables, vectors],
  ])('among %s', async (_, tables, read) => {
    const [before, now] = await Promise.all([release.library(), TODAY.library()]);
    const path = join(temporaryDirectory(), 'table');
    let compared = 0;
    await fc.assert(
      fc.asyncProperty(tables, async ({ text, options, meant }) => {
        writeFileSync(path, text);
        const readBy = (library) =>
          read(library, path, { ...options, onWarning: () => undefined }).catch(
            ({ message }) => message,
          );
        if (!isDeepStrictEqual(await readBy(before), meant)) return;
        compared++;
        expect(await readBy(now)).toEqual(meant);
      }),
      runs(400),
    );
    expect(compared).toBeGreaterThan(30);
  });
});
