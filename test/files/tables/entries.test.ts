import { expect, test } from 'vitest';
import { spellFor } from '../../../shared/spelling.js';
import { expectRefusal, matrixIn } from '../support/read.js';

spellFor('command');

// prettier-ignore
const MATRIX = [[1.5, 0, 0], [0, 0, -2000]];
// prettier-ignore
const GRAPH = [[0, 0, 1], [1, 0, 1], [0, 0, 0]];

// prettier-ignore
test.each([
  ['commas', '0,0,1.5\n1,2,-2000\n', {}],
  ['tabs', '0\t0\t1.5\n1\t2\t-2000\n', {}],
  ['aligned blanks', '  0   0      1.5\n  1   2  -2.0e+3\n', {}],
  ['bars', '0|0|1.5\n1|2|-2000\n', {}],
  ['indices written as reals', '0.0e+00 0.0e+00 1.5\n1.0e+00 2.0e+00 -2000\n', {}],
  ['semicolons and decimal commas', 'Zeile;Spalte;Wert\n0;0;1,5\n1;2;-2.000,0\n', {}],
  ['quoted cells', '"row","col","value"\n"0","0","1.5"\n"1","2","-2,000.0"\n', {}],
  ['a title above the header', 'Grid of 2024,,\n,,\nROW,Column,Value\n0,0,1.5\n1,2,-2000\n', {}],
  ['columns in another order', 'value,col,row\n1.5,0,0\n-2000,2,1\n', {}],
  ['German names in another order', 'Spalte,Zeile,Wert\n0,0,1.5\n2,1,-2000\n', {}],
  ['c before r', 'c,r,v\n0,0,1.5\n2,1,-2000\n', {}],
  ['a, b and c', 'a,b,c\n0,0,1.5\n1,2,-2000\n', {}],
  ['three decimals throughout', '0,0,1.500\n1,2,-2000.000\n', {}],
  ['a name that starts with #', 'col\t# row\tvalue\n0\t0\t1.5\n2\t1\t-2000\n', {}],
  ['names in a comment', '# j i value\n0 0 1.5\n2 1 -2000\n', {}],
  ["pandas' index", ',row,col,data\n0,0,0,1.5\n1,1,2,-2000\n', {}],
  ['a further column of numbers', 'row,col,year,value\n0,0,2020,1.5\n1,2,2021,-2000\n', {}],
  ['a column of text', 'row,col,value,note\n0,0,1.5,"new, checked"\n1,2,-2000,\n', {}],
  ['text under names in a comment', '# row\tcol\tnote\tvalue\n0\t0\tok\t1.5\n1\t2\tok\t-2000\n', {}],
  ['duplicates', '0 0 1\n1 2 -500\n0 0 0.5\n1 2 -1500\n', {}],
  ['--index-base 1', '1,1,1.5\n2,3,-2000\n', { indexBase: 1 }],
  ['a base that --shape proves', '1,1,1.5\n2,3,-2000\n', { shape: [2, 3] }],
  ['--header over 0,1,2', '0,1,2\n0,0,1.5\n1,2,-2000\n', { header: true }],
  ['--decimal comma', '0\t0\t1,500\n1\t2\t-2000\n', { decimal: 'comma' }],
  ['--decimal point', '0\t0\t1.5\n1\t2\t-2,000\n', { decimal: 'point' }],
])('reads triplets with %s', async (_, file, options) => {
  expect(await matrixIn(file, options)).toEqual(MATRIX);
});

test.each([
  ['SNAP comments', '# Nodes: 3 Edges: 3\n# FromNodeId\tToNodeId\n0\t2\n1\t0\n1\t2\n'],
  ['the target first', 'target,source\n2,0\n0,1\n2,1\n'],
  ['weights', 'source,target,weight\n0,2,1\n1,0,1\n1,2,1\n'],
])('reads an edge list with %s as a square matrix', async (_, file) => {
  expect(await matrixIn(file)).toEqual(GRAPH);
});

// prettier-ignore
test.each([
  ['an open base', '1,1,5\n2,2,6\n', {}, undefined, '--index-base 1', { indexBase: 0 }, [[0, 0, 0], [0, 5, 0], [0, 0, 6]]],
  ['0,1,2 on top', '0,1,2\n1,0,3\n', {}, 1, '--header or --no-header', { header: false }, [[0, 2], [3, 0]]],
  ['a size line', '2 2 1\n1 1 5\n', { indexBase: 1 }, 1, /size line.*--no-header/, { header: false }, [[5, 0], [0, 1]]],
  ['a size line under names', '% row col value\n2 2 1\n1 1 5\n', { indexBase: 1 }, 2, /size line.*--no-header/, { header: false }, [[5, 0], [0, 1]]],
  ['a size line under a title', 'My small matrix\n2 2 1\n1 1 5\n', { indexBase: 1 }, 2, /size line.*--header/, { header: true }, [[5, 0], [0, 1]]],
  ['a dense square', '1,0,2\n0,1,0\n1,1,3\n', {}, undefined, /dense 3x3.*--index-base/, { indexBase: 0 }, [[0, 0], [2, 3]]],
  ['a dense square of the stated shape', '1,0\n1,1\n', { shape: [2, 2] }, undefined, /dense 2x2.*--index-base/, { indexBase: 0 }, [[0, 0], [1, 1]]],
  ['a tall dense table', '1,0,2\n0,2,1\n2,1,3\n1,1,4\n', {}, undefined, /dense 4x3.*--index-base/, { indexBase: 0 }, [[0, 0, 1], [2, 4, 0], [0, 3, 0]]],
  ['1.234 among semicolons', '0;0;1.234\n', {}, 1, '--decimal point or', { decimal: 'point' }, [[1.234]]],
])('names the flag that settles %s', async (_, file, options, line, cause, flags, expected) => {
  await expectRefusal(matrixIn(file, options), { line, cause });
  expect(await matrixIn(file, { ...options, ...flags })).toEqual(expected);
});

test('--shape adds empty rows and columns', async () => {
  expect((await matrixIn('0,0,4\n', { shape: [2, 3] })).join(' ')).toBe('4,0,0 0,0,0');
});

// prettier-ignore
test.each([
  ['0 under --index-base 1', '1,1,5\n1,0,6\n', { indexBase: 1 }, 2, 'column 0 is below --index-base 1'],
  ['an index past --shape', '0,0,5\n2,0,6\n', { shape: [2, 2] }, 2, 'row 2 is outside the 2 rows of --shape'],
  ['a negative index', '0,0,5\n-1,0,6\n', {}, 2, 'row -1 is not an index'],
  ['a fractional index', '0,0,5\n1,0.5,6\n', {}, 2, 'column 0.5 is not an index'],
  ['a missing value', '0,0,5\n1,1,\n', {}, 2, 'found 2 numbers where the first row has 3'],
  ['a missing index', '0,0,5\n1,,6\n', {}, 2, 'a cell is empty'],
  ['an empty column of values', 'row,col,value\n0,0,\n1,1,\n', {}, 2, 'under "value" is empty'],
  ['fewer cells than names', 'row,col,value\n0,0\n1,1\n2,2\n', {}, 2, 'found 2 numbers under the header'],
  ['NaN', '0,0,5\n1,1,nan\n', {}, 2, 'not a finite number'],
  ['a spreadsheet error', '0,0,5\n#REF!,1,6\n', {}, 2, '"#REF!" is not a finite number'],
  ['a narrow cell', '0,0,5\n####,1,6\n', {}, 2, '"####" is not a finite number'],
  ['money for values', 'row,col,amount\n0,0,CHF5\n1,1,CHF6\n', {}, 2, '"CHF5" is not a number'],
  ['words for values', 'row,col,sign\n0,0,pos\n1,1,neg\n', {}, 2, 'every value would be 1'],
  ['times for weights', 'source,target,timestamp\n0,1,1700000000\n', {}, 2, 'rename it to "value"'],
  ['a vector', '1\n2\n', {}, 1, 'give the matrix first'],
  ['a slip in the first row', '0,0,5x\n0,1,6\n', {}, 1, '"5x" is not a number'],
  ['a slip under the header', 'row,col,value\n0,0,five\n0,1,6\n', {}, 2, '"five" is not a number'],
  ['complex values', '0,0,5\n1,1,1+2j\n', {}, 2, 'is complex'],
  ['two decimal marks', '0;0;1,5\n1;1;2.5\n', {}, 2, 'one decimal mark throughout'],
  ['an entry under --header', '0,0,5\n1,1,6\n', { header: true }, 1, 'is an entry, not a header'],
  ['a header under --no-header', 'row,col,value\n0,0,5\n', { header: false }, 1, 'drop --no-header'],
  ['named nodes with attributes', "a b {'weight':2}\nb c {}\n", {}, 1, 'named nodes with a dict'],
  ['four numbers as entries', '1,2,3,4\n5,6,7,8\n', { matrixAs: 'entries' }, 1, /found 4 numbers.*--entry-columns/],
  ['a header alone', 'row,col,value\n', {}, 1, 'no line holds only numbers'],
  ['an empty file', '', {}, undefined, 'holds no numbers'],
  ['JSON', '[[1, 0], [0, 1]]', {}, undefined, 'JSON is read for vectors only'],
])('refuses %s', async (_, file, options, line, cause) => {
  await expectRefusal(matrixIn(file, options), { line, cause });
});

test.each([
  [{ indexBase: '1' }, '--index-base'],
  [{ shape: [2] }, '--shape'],
  [{ shape: [2, -1] }, '--shape'],
  [{ decimal: ',' }, '--decimal'],
  [{ header: 'no' }, 'header'],
])('refuses the options %j', async (options, flag) => {
  await expect(matrixIn('0,0,1\n', options)).rejects.toMatchObject({
    code: 'BAD_USAGE',
    message: expect.stringContaining(flag),
  });
});
