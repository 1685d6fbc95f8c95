import { describe, expect, test } from 'vitest';
import { spellFor } from '../../../shared/spelling.js';
import { expectRefusal, vectorsIn } from '../support/read.js';

spellFor('command');

const X = [1.5, -2000, 3];
const Y = [4, 5.5, 6];

describe('text and CSV', () => {
  // prettier-ignore
  test.each([
    ['one value per line', '1.5\n-2000\n3\n'],
    ['one line of blanks', '1.5 -2000 3'],
    ['one line of commas', '1.5,-2000,3\n'],
    ['a header', 'x\n1.5\n-2000\n3\n'],
    ['a header with a unit', '[kW]\n1.5\n-2000\n3\n'],
    ['a title above the header', 'Loads of 2024\n\nload\n1.5\n-2000\n3\n'],
    ['comments', '# x\n1.5 # first\n% note\n-2000\n// note\n3\n'],
    ['a trailing delimiter', '1.5,\n-2000,\n3,\n'],
    ['an empty first column', ',x\n,1.5\n,-2000\n,3\n'],
    ["pandas' index", ',0\n0,1.5\n1,-2000\n2,3\n'],
    ["R's row numbers", '"","x"\n"1",1.5\n"2",-2000\n"3",3\n'],
    ["R's write.table", '"x"\n"1" 1.5\n"2" -2000\n"3" 3\n'],
    ['columns of text', 'bus,day,load\nBern,2024-01-02,1.5\n<b>Chur</b>,2024/01/03,-2000\nSion,4 Jan 2024,3\n'],
    ['quoted decimal commas', '"1,5"\n"-2000"\n"3"\n'],
    ['thousands separators', '1.5\n"-2,000.00"\n3\n'],
    ['a typographic minus and narrow space', '1.5\n\u22122\u202f000\n3\n'],
  ])('reads a vector with %s', async (_, file) => {
    expect(await vectorsIn(file, { length: 3 })).toEqual([X]);
    expect(await vectorsIn(file)).toEqual([X]);
  });

  test.each([
    ['blanks', '1.5 4\n-2000 5.5\n3 6\n'],
    ['a header', 'a,b\n1.5,4\n-2000,5.5\n3,6\n'],
    ['semicolons and decimal commas', 'a;b\n1,5;4\n-2000;5,5\n3;6\n'],
    ["pandas' index", ',0,1\n0,1.5,4\n1,-2000,5.5\n2,3,6\n'],
    ['one vector per row', '1.5,-2000,3\n4,5.5,6\n'],
  ])('reads a batch with %s', async (_, file) => {
    expect(await vectorsIn(file, { length: 3 })).toEqual([X, Y]);
  });

  test('a square table has one vector per column', async () => {
    expect((await vectorsIn('5 6\n7 8\n', { length: 2 })).join(' ')).toBe('5,7 6,8');
  });

  test('wide integers stay exact beside a column of reals', async () => {
    const [wide, reals] = await vectorsIn('9007199254740993 0.5\n-1 1\n');
    expect(wide).toEqual([2n ** 53n + 1n, -1n]);
    expect(reals).toEqual([0.5, 1]);
  });

  // prettier-ignore
  test.each([
    ['1,5\n2,7\n', 1, '--decimal comma', { decimal: 'comma' }, [[1.5, 2.7]]],
    ['1,5\n2,7\n', 1, '--decimal point', { decimal: 'point' }, [[1, 2], [5, 7]]],
    ['"1,234"\n5\n', 1, '--decimal point', { decimal: 'point' }, [[1234, 5]]],
    ['"1,234"\n5\n', 1, '--decimal comma', { decimal: 'comma' }, [[1.234, 5]]],
    ['0\n5\n6\n', 3, '--header', { header: true }, [[5, 6]]],
    ['2024-25\n5\n6\n', 1, '--header', { header: true }, [[5, 6]]],
    ['0 1\n5 6\n', 1, '--no-header', { header: false }, [[0, 5], [1, 6]]],
    ['0 5\n1 6\n', 1, '--index-column', { indexColumn: true }, [[5, 6]]],
    ['0 5\n1 6\n', 1, '--no-index-column', { indexColumn: false }, [[0, 1], [5, 6]]],
    ['date,x\n45293,5\n45294,6\n', 2, '--index-column', { indexColumn: true }, [[5, 6]]],
    ['Last\n1.200\n35\n', 2, '--decimal comma', { decimal: 'comma' }, [[1200, 35]]],
    ['1.200\n35\n', 1, '--decimal point', { decimal: 'point' }, [[1.2, 35]]],
    ['2024,2025\n7,2\n3,4\n', 1, '--decimal', { header: true }, [[7, 3], [2, 4]]],
    ['id,x\n7,5\n3,6\n', 2, '--index-column', { indexColumn: true }, [[5, 6]]],
  ])('%j is ambiguous at line %i, and %s settles it', async (file, line, cause, flags, expected) => {
    await expectRefusal(vectorsIn(file, { length: 2 }), { line, cause });
    expect(await vectorsIn(file, { length: 2, ...flags })).toEqual(expected);
  });

  // prettier-ignore
  test.each([
    ['too few values', '1\n2\n', 2, 'has 2 values, but the matrix has 3 columns'],
    ['too many values', '1\n2\n3\n4\n5\n', 4, /has 5 values, but the matrix has 3 columns.*--shape/],
    ['a blank line for a value', '1\n\n3\n', 2, 'may be an empty cell'],
    ['a quoted empty cell', 'x\n1\n""\n3\n', 3, 'a cell is empty'],
    ['an empty cell in a row', '1.5,,3\n', 1, 'a cell is empty'],
    ['an empty first cell', '1.5,4\n,5\n3,6\n', 2, 'a cell is empty'],
    ['an empty last cell', '1.5\t4\n2\t\n3\t6\n', 2, 'fill every empty cell'],
    ['NaN', '1\nNaN\n3\n', 2, '"NaN" is not a finite number'],
    ['NaN in place of a header', 'nan\n1\n2\n3\n', 1, '"nan" is not a finite number'],
    ['infinity', '1\n2\n-Infinity\n', 3, 'not a finite number'],
    ['a spreadsheet error', '1\n#DIV/0!\n3\n4\n', 2, 'not a finite number'],
    ['money', 'a,b\nUSD5,1\nUSD6,2\nUSD7,3\n', 2, '"USD5" is not a number'],
    ['money with cents', 'a;b\nR5.00;1\nR6.50;2\nR7.00;3\n', 2, '"R5.00" is not a number'],
    ['a unit', '1\n2kg\n3\n', 2, '"2kg" is not a number'],
    ["MATLAB's common factor", 'x =\n\n  1.0e+03 *\n\n  1.5\n  2\n  3\n', 3, 'is a factor'],
    ['a percentage', '1\n2%\n3\n', 2, '"2%" is not a number'],
    ['a word for the first value', 'one\n2\n3\n', 3, 'correct "one" on line 1'],
    ['an empty file', '\n', undefined, 'holds no numbers'],
  ])('refuses %s', async (_, file, line, cause) => {
    await expectRefusal(vectorsIn(file, { length: 3 }), { line, cause });
  });

  test.each([
    ['1\n\n3\n', 'empty cell'],
    ['bus,load\nBern,\nChur,2\n', 'empty'],
    ['bus,load\nBern,about 1\nChur,2\n', 'not a number'],
  ])('drops no row of %j when the length is unknown', async (file, cause) => {
    await expectRefusal(vectorsIn(file), { line: 2, cause });
  });
});
