import fc from 'fast-check';
import { expect, test } from 'vitest';
import { digestsOf } from '../../client/local/name-digests.js';
import { givenMatrix } from '../../client/roles/given-matrix.js';

const ROWS = ['north', 'south', 'east', 'west'];
const COLUMNS = ['coal', 'gas', 'wind'];
const matrixNames = { rowNames: ROWS, columnNames: COLUMNS };
const matrixId = 'a'.repeat(32);
const later = (names = matrixNames) => ({
  isShare: true,
  published: { matrixId, nameDigests: digestsOf(matrixId, names) },
});

const cellsOf = ({ rowCount, columnCount, rowPointers, columnIndices, values }) =>
  Array.from({ length: rowCount }, (_, row) => {
    const cells = Array(columnCount).fill(0);
    for (let at = rowPointers[row]; at < rowPointers[row + 1]; at++)
      cells[columnIndices[at]] = values[at];
    return cells;
  });

test('any choice of rows and columns, in any order and either way round, finds its places', async () => {
  const valueOf = (row, column) => 10 * (ROWS.indexOf(row) + 1) + COLUMNS.indexOf(column);
  const some = (names) => fc.shuffledSubarray(names, { minLength: 1 });
  const property = fc.asyncProperty(
    some(ROWS),
    some(COLUMNS),
    fc.boolean(),
    async (rows, columns, transpose) => {
      const [rowNames, columnNames] = transpose ? [columns, rows] : [rows, columns];
      const table = rowNames.map((one) =>
        columnNames.map((other) => (transpose ? valueOf(other, one) : valueOf(one, other))),
      );
      const bias = rows.map((row) => -valueOf(row, 'coal'));
      const options = { rowNames, columnNames, matrixNames, transpose, bias, strict: true };
      const placed = await givenMatrix(table, options, later());
      const cell = (row, column) =>
        rows.includes(row) && columns.includes(column) ? valueOf(row, column) : 0;
      expect(cellsOf(placed.matrix)).toEqual(
        ROWS.map((row) => COLUMNS.map((column) => cell(row, column))),
      );
      expect([...placed.bias]).toEqual(
        ROWS.map((row) => (rows.includes(row) ? -valueOf(row, 'coal') : 0)),
      );
    },
  );
  await fc.assert(property, { seed: 1 });
});

const FULL = ROWS.map(() => [1, 2, 3]);

test.each([
  [[[1]], { rowNames: ['north'], columnNames: ['sun'], matrixNames }, 'the column "sun" is not in'],
  [
    [[1, 2]],
    { rowNames: ['east'], columnNames: ['gas', 'gas'], matrixNames },
    '"gas" is used twice',
  ],
  [
    [[1, 2]],
    { rowNames: ['east'], columnNames: ['gas'], matrixNames },
    '1 column names, but it has 2',
  ],
  [[[1, 2, 3]], { matrixNames }, 'its 1 rows have no names'],
  [[[1]], { rowNames: [7], matrixNames }, 'rowNames must be a list of strings'],
  [
    FULL,
    { matrixNames: COLUMNS.toReversed() },
    'other column names, or with these in another order',
  ],
  [
    FULL,
    { rowNames: ROWS.toReversed(), columnNames: COLUMNS },
    'other row names, or with these in another order',
  ],
  [FULL, {}, "the first share's rows have names and these have none"],
])('a share whose names cannot be placed is refused: %#', async (table, options, message) => {
  await expect(givenMatrix(table, { ...options, strict: true }, later())).rejects.toThrow(message);
});

test('names beside a first share that had none are in doubt, until a list gives their order', async () => {
  const options = { columnNames: ['gas', 'coal', 'wind'], strict: true };
  await expect(givenMatrix([[1, 2, 3]], options, later({}))).rejects.toThrow('go by position');
  const placed = await givenMatrix([[1, 2, 3]], { ...options, matrixNames: COLUMNS }, later({}));
  expect(cellsOf(placed.matrix)).toEqual([[2, 1, 3]]);
});

test.each([
  { columnNames: COLUMNS.toReversed() },
  { columnNames: COLUMNS.toReversed(), rowNames: ['0', '1', '2'] },
  { rowNames: COLUMNS.toReversed() },
])('a square table is not put in order along one side alone: %j', async (names) => {
  const options = { ...names, matrixNames: COLUMNS };
  await expect(givenMatrix(FULL.slice(1), options, { isShare: true })).rejects.toThrow(
    'it is square',
  );
});
