import { describe, expect, test } from 'vitest';
import { readMatrix } from '../../../client/files/index.js';
import { spellFor } from '../../../shared/spelling.js';
import { entriesOf, expectRefusal, market, matrixIn, saved, vectorsIn } from '../support/read.js';

spellFor('command');

const real = (...lines) => market('matrix coordinate real general', ...lines);
const integer = (...lines) => market('matrix coordinate integer general', ...lines);

describe('matrices', () => {
  // prettier-ignore
  test.each([
    ['coordinate real general', ['2 3 2', '2 3 -1.5', '1 1 4'], [[4, 0, 0], [0, 0, -1.5]]],
    ['coordinate integer general', ['1 2 3', '1 2 5', '1 1 1', '1 2 -7'], [[1, -2]]],
    ['coordinate pattern general', ['2 2 2', '1 2', '2 2'], [[0, 1], [0, 1]]],
    ['coordinate pattern symmetric', ['2 2 2', '2 1', '2 2'], [[0, 1], [1, 1]]],
    ['coordinate real symmetric', ['2 2 2', '1 1 3', '2 1 0.5'], [[3, 0.5], [0.5, 0]]],
    ['coordinate real symmetric', ['2 2 1', '1 2 7'], [[0, 7], [7, 0]]],
    ['coordinate real hermitian', ['2 2 1', '2 1 7'], [[0, 7], [7, 0]]],
    ['coordinate integer skew-symmetric', ['2 2 1', '2 1 7'], [[0, -7], [7, 0]]],
    ['coordinate real general', ['2 1 0'], [[0], [0]]],
    ['coordinate real general', ['0 0 0'], []],
    ['array real general', ['2 3', '1', '2', '3', '4', '5', '6'], [[1, 3, 5], [2, 4, 6]]],
    ['array integer symmetric', ['2 2', '1', '2', '3'], [[1, 2], [2, 3]]],
    ['array real skew-symmetric', ['3 3', '1', '2', '3'], [[0, -1, -2], [1, 0, -3], [2, 3, 0]]],
  ])('%s: %j', async (kind, lines, expected) => {
    expect(await matrixIn(market(`matrix ${kind}`, ...lines))).toEqual(expected);
  });

  test('stored zeros and sums of zero stay in the pattern', async () => {
    const matrix = await readMatrix(saved(real('2 2 3', '1 2 0', '2 1 4', '2 1 -4')));
    expect(entriesOf(matrix).join(' ')).toBe('0,1,0 1,0,0');
  });

  test.each([
    ['real', '12.', 12],
    ['real', '+.5', 0.5],
    ['real', '1D+03', 1000],
    ['real', '-2.5d-1', -0.25],
    ['real', '0.333333333333333333333333333333', 1 / 3],
    ['real', '4.9e-324', Number.MIN_VALUE],
    ['real', '1.7976931348623157E308', Number.MAX_VALUE],
    ['integer', '007', 7],
    ['integer', '3.000', 3],
    ['integer', '9007199254740991', Number.MAX_SAFE_INTEGER],
    ['integer', '1e+16', 10n ** 16n],
    ['integer', '9007199254740993', 2n ** 53n + 1n],
    ['real', '9007199254740993.0', 2n ** 53n + 1n],
    ['integer', '-9223372036854775808', -(2n ** 63n)],
    ['integer', '9223372036854775807', 2n ** 63n - 1n],
    // Past 64 bits a value is a double, which the exact mode refuses for its size.
    ['integer', '18446744073709551615', 2 ** 64],
  ])('the %s value %s', async (field, text, expected) => {
    const file = market(`matrix coordinate ${field} general`, '1 1 1', `1 1 ${text}`);
    expect(await matrixIn(file)).toEqual([[expected]]);
  });

  test('entries and wide integers past the first block', async () => {
    const lines = Array.from({ length: 70_000 }, (_, row) => `${row + 1} 1 ${row}`);
    const file = integer('70001 1 70001', lines.join('\n'), '70001 1 9007199254740993');
    const expected = [...lines.map((_, row) => BigInt(row)), 2n ** 53n + 1n];
    expect((await matrixIn(file)).flat()).toEqual(expected);
  });

  // prettier-ignore
  test.each([
    ['too few entries', real('2 2 3', '1 1 1', '2 2 1'), 4, 'ends after 2 of the declared 3'],
    ['too many entries', real('2 2 1', '1 1 1', '2 2 1'), 4, 'more entries than the declared 1'],
    ['a short array', market('matrix array real general', '2 1', '1'), 3, 'ends after 1 of'],
    ['a short size line', real('% note', '2 2', '1 1 1'), 3, 'must have 3 whole numbers'],
    ['a negative size', real('-2 2 0'), 2, 'must have 3 whole numbers'],
    ['no size line', real('% note'), 2, 'ends before its size line'],
    ['a row out of range', real('2 3 1', '3 1 1'), 3, 'row 3 is outside the declared 2 rows'],
    ['a column out of range', real('2 3 1', '1 4 1'), 3, 'column 4 is outside the declared 3'],
    ['an index that wraps in 32 bits', real('2 2 1', '4294967297 1 1'), 3, 'outside'],
    ['index 0', real('2 2 1', '0 1 1'), 3, 'counts from 1'],
    ['a fractional index', real('2 2 1', '1.5 1 1'), 3, 'not a whole number'],
    ['a missing value', real('2 2 1', '1 1'), 3, 'found 2 numbers'],
    ['a value in a pattern', market('matrix coordinate pattern general', '1 1 1', '1 1 5'), 3, 'found 3 numbers'],
    ['NaN', real('1 1 1', '1 1 NaN'), 3, '"NaN" is not a finite number'],
    ['infinity', real('1 1 1', '1 1 -inf'), 3, '"-inf" is not a finite number'],
    ['an overflow', real('1 1 1', '1 1 1e309'), 3, 'too large for a double'],
    ['a decimal comma', real('1 1 1', '1 1 1,500'), 3, '"1,500" is not a number'],
    ['a cut exponent', real('1 1 1', '1 1 1.5e'), 3, 'not a number'],
    ['hexadecimal', real('1 1 1', '1 1 0x10'), 3, 'not a number'],
    ['a fraction among integers', integer('1 1 1', '1 1 2.5'), 3, 'not an integer'],
    ['a fraction that a double loses', integer('1 1 1', '1 1 9007199254740993.5'), 3, 'not an integer'],
    ['complex values', market('matrix coordinate complex general'), 1, /complex.*real and imaginary parts/],
    ['an unknown symmetry', market('matrix coordinate real upper'), 1, '"upper"'],
    ['a short banner', market('matrix coordinate real'), 1, 'the banner ends'],
    ['an array pattern', market('matrix array pattern general'), 1, '"pattern"'],
    ['a symmetric rectangle', market('matrix coordinate real symmetric', '2 3 0'), 2, 'cannot be symmetric'],
    ['both triangles', market('matrix coordinate real symmetric', '2 2 2', '2 1 5', '1 2 5'), 4, 'both triangles'],
    ['numbers above the banner', `1 1 1\n${real('1 1 0')}`, 1, 'above the Matrix Market banner'],
  ])('refuses %s', async (_, file, line, cause) => {
    await expectRefusal(matrixIn(file), { line, cause });
  });

  test('--shape must agree with the size line', async () => {
    expect(await matrixIn(real('1 2 0'), { shape: [1, 2] })).toEqual([[0, 0]]);
    const reading = matrixIn(real('1 2 0'), { shape: [2, 2] });
    await expectRefusal(reading, { line: 2, cause: 'drop --shape' });
  });
});

describe('vectors', () => {
  // prettier-ignore
  test.each([
    ['matrix array real general', ['3 1', '1', '0', '2.5'], [[1, 0, 2.5]]],
    ['matrix array real general', ['1 3', '1', '0', '2.5'], [[1, 0, 2.5]]],
    ['matrix array integer general', ['3 2', '1', '2', '3', '4', '5', '6'], [[1, 2, 3], [4, 5, 6]]],
    ['matrix coordinate real general', ['3 1 1', '2 1 7'], [[0, 7, 0]]],
    ['vector array real general', ['3', '1', '2', '3'], [[1, 2, 3]]],
    ['vector coordinate integer general', ['3 1', '3 9007199254740993'], [[0n, 0n, 2n ** 53n + 1n]]],
  ])('%s: %j', async (kind, lines, expected) => {
    expect(await vectorsIn(market(kind, ...lines), { length: 3 })).toEqual(expected);
  });

  test('refuses the wrong length at the size line', async () => {
    const reading = vectorsIn(market('matrix array real general', '2 1', '1', '2'), { length: 3 });
    await expectRefusal(reading, { line: 2, cause: 'has 2 values, but the matrix has 3 columns' });
  });
});
