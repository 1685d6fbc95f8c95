/** Keys, names, totals and the direction of a batch. */
import { describe, expect, test } from 'vitest';
import { readNamedVectors } from '../../../client/files/index.js';
import { spellFor } from '../../../shared/spelling.js';
import { expectRefusal, saved, saying, vectorsIn } from '../support/read.js';

spellFor('command');

const read = async (file, options = {}, ...said) =>
  (await saying(vectorsIn, file, { length: 3, ...options }, ...said)).join(' ');
const PGS =
  '###PGS CATALOG SCORING FILE\n#pgs_id=PGS1\nrsID\tchr_name\tchr_position\teffect_allele\teffect_weight\tallelefrequency_effect\tis_haplotype\nrs2\tX\t90\tA\t5\t0.1\tFALSE\nrs1\t1\t\tC\t-7\t\tFALSE\nrs30\t1\t10\tT\t4\t0.3\tFALSE\n';

// prettier-ignore
test.each([
  ['a node in another order', 'Node,kW\n3,4\n1,5\n2,-7\n'],
  ["pandas' index in another order", ',0\n1,-7\n2,4\n0,5\n'],
  ['an index saved twice', ',Unnamed: 0,x\n0,2,4\n1,0,5\n2,1,-7\n'],
  ["the user's index beside pandas'", ',bus,x\n0,2,4\n1,0,5\n2,1,-7\n'],
  ['a position', 'position,x\n2,-7\n1,5\n3,4\n'],
  ['a last id', 'x,id\n5,101\n-7,105\n4,230\n'],
  ['names and an id', 'name,StationID,x\nb,11,5\na,12,-7\nc,14,4\n'],
  ['a scoring file', PGS],
  ['labels and no header', 'north,5\n3M,-7\nsouth,4\n'],
  ['labels of any text', 'item;x\n€ & %;5\n#7 pump;-7\n10 kV;4\n'],
  ['a # before every label', 'tag,x\n#a,5\n#b,-7\n#c,4\n'],
  ['a # within a label', 'Gerät,x\nPump #1,5\nPump #2,-7\n12" pipe,4\n'],
  ['a row that is commented out', 'item,x\na,5\n#old,1\nb,-7\nc,4\n'],
  ['line breaks in quotes', 'item,"x\n(kW)"\r\n"a\r\n1,2",5\r\nb,-7\r\n"c\n\n#",4\r\n'],
  ['a title of as many words as there are columns', 'My data\n;x;\n0;5;\n1;-7;\n2;4;\n'],
  ["R's row numbers beside a header without a corner", '"x"\n"3" 4\n"1" 5\n"2" -7\n'],
  ['a comment for a header', '# \tx\n0\t5\n1\t-7\n2\t4\n'],
  ['addresses', 'host,x\n10.0.0.1,5\n10.0.0.2,-7\n10.0.0.3,4\n'],
  ['numbers among labels', 'item,x\n17,5\nb,-7\n18,4\n'],
  ['an empty column of notes', 'item,x,note\na,5,\nb,-7,\nc,4,\n'],
  ['brackets', 'item,x\na,5.00\nb,(7.00)\nc,4.00\n'],
  ['a total', 'item,x\na,5\nb,-7\nc,4\nGrand Total,2\n'],
  ['a total on top', 'Ort;x\nSumme;2\na;5\nb;-7\nc;4\n'],
  ['subtotals', 'item,x\na,5\nb,-7\nWest Total,-2\nc,4\nTotal,2\n'],
  ['a total without a label', 'item,x\na,5\nb,-7\nc,4\n,2\n'],
  ['a total under numbers', 'bus,x\n1,-7\n0,5\n2,4\nTotal,2\n'],
  ['a feature like a total', 'item,x\nage,5\ntotal cholesterol,-7\nmean radius,4\n'],
])('reads one vector with %s', async (_, file) => {
  expect(await read(file)).toBe('5,-7,4');
});

test("a first column that holds the matrix's column names places the values", async () => {
  const columnNames = ['7157', '672', '1956'];
  expect(await read('1956,4\n7157,5\n672,-7\n', { columnNames })).toBe('5,-7,4');
});

test('--decimal comma wins over a header of two names, with a warning', async () => {
  expect(await read('Last,kW\n1,5\n2,25\n3,0\n', { decimal: 'comma' }, /--decimal point/)).toBe(
    '1.5,2.25,3',
  );
});

test('a quoted line break may straddle two pieces of the file', async () => {
  const count = 30_000;
  const rows = Array.from({ length: count }, (_, row) => `"pump\n${row}",${row}\n`);
  const [x] = await vectorsIn(`item,x\n${rows.join('')}`, { length: count });
  expect(x).toEqual([...rows.keys()]);
  await expectRefusal(vectorsIn(`item,x\n${rows.join('')}z,?\n`), {
    line: 2 * count + 2,
    cause: '"?"',
  });
});

// prettier-ignore
test.each([
  ['a Series', '0,5\n1,-7\n2,4\n', {}, '5,-7,4', /--index-column/, { indexColumn: true }],
  ['a Series that starts with 1', '0,1\n1,7\n2,4\n', {}, '1,7,4', /--index-column.*--decimal comma/, { indexColumn: true, decimal: 'point' }],
  ['an index under --index-column', 'k,x\n1,-7\n0,5\n2,4\n', { indexColumn: true }, '5,-7,4', /--match/, { match: 'names' }],
  ['a key of unknown name', 'Messpunkt,x\n2,4\n0,5\n1,-7\n', {}, '2,0,1 4,5,-7', /"Messpunkt".*--index-column/, { indexColumn: false }],
  ['serial numbers', 'Zähler,x\n4711,5\n4712,-7\n4713,4\n', {}, '4711,4712,4713 5,-7,4', /--index-column/, { indexColumn: false }],
  ['a last year', 'x,year\n5,2020\n-7,2020\n4,2021\n', {}, '5,-7,4 2020,2020,2021', /--skip-columns 2/, { columns: ['x', 'year'] }],
  ['ids in no order', 'x,id\n5,9\n-7,4\n4,6\n', {}, '5,-7,4', /--match position/, { match: 'position' }],
  ['a column of totals', 'a,b,Total\n1,2,3\n4,1,5\n0,9,9\n2,2,4\n', { length: 4 }, '1,4,0,2 2,1,9,2 3,5,9,4', /--totals/, { totals: false }],
  ['a value called all', 'item,x\na,5\nb,-7\nall,-2\n', {}, '5,-7,-2', /--no-totals/, { totals: false }],
  ['a current that looks like an index', 'v,i\n9,2\n8,3\n4,1\n', {}, '9,8,4 2,3,1', /--columns/, { columns: ['v', 'i'] }],
  ['a value called total', 'item,x\na,5\nb,-7\ntotal,4\n', {}, '5,-7,4', /--no-totals/, { totals: false }],
  ['points that may group', 'Stück\n12.345\n678\n9.876\n', {}, '12.345,678,9.876', /--decimal/, { decimal: 'point' }],
  ['numbered names in another order', 'name,x\nx2,5\nx1,-7\nx3,4\n', {}, '5,-7,4', /numbered "x2", "x1".*--match position/, { match: 'position' }],
  ["the matrix's columns in another order", '5\n-7\n4\n', { columnNames: ['2', '0', '1'] }, '5,-7,4', /columns are numbered.*--match position/, { match: 'position' }],
  ['ids before a square batch', '7301,4,2,3\n1522,9,5,6\n4093,7,8,1\n', {}, '7301,1522,4093 4,9,7 2,5,8 3,6,1', /--index-column with --vectors-in rows/, { indexColumn: false }],
  ['a square batch', '4 2 3\n9 5 6\n7 8 1\n', {}, '4,9,7 2,5,8 3,6,1', /--vectors-in/, { vectorsIn: 'columns' }],
])('warns of %s, until a flag confirms the reading', async (_, file, options, expected, warning, flags) => {
  expect(await read(file, options, warning)).toBe(expected);
  expect(await read(file, { ...options, ...flags })).toBe(expected);
});

// prettier-ignore
test.each([
  ['--match position', 'i,x\n1,5\n0,-7\n2,4\n', { match: 'position' }, '5,-7,4'],
  ['--decimal comma for thousands', '1.125\n2\n3\n', { decimal: 'comma' }, '1125,2,3'],
  ['--columns, in its order', 'a,b,c\n1,,7\n2,x,8\n4,,9\n', { columns: ['c', 'A'] }, '7,8,9 1,2,4'],
  ['--columns, in a scoring file', PGS.replace('\t\tFALSE', '\t0.2\tFALSE'), { columns: ['allelefrequency_effect'] }, '0.1,0.2,0.3'],
  ['--skip-columns', 'a,b,c,y\n1,2,3,0\n4,5,6,1\n', { skipColumns: ['y'] }, '1,2,3 4,5,6'],
  ['--vectors-in rows', 'sample,a,b,c\np,4,2,3\nq,9,5,6\nr,7,8,1\n', { vectorsIn: 'rows' }, '4,2,3 9,5,6 7,8,1'],
  ['--vectors-in rows beside a lone vector', '5\n-7\n4\n', { vectorsIn: 'rows' }, '5,-7,4'],
  ['--no-totals', 'item,x\na,5\nb,-7\nTotal,-2\n', { totals: false }, '5,-7,-2'],
])('obeys %s', async (_, file, options, expected) => {
  expect(await read(file, options)).toBe(expected);
});

// prettier-ignore
test.each([
  ['item,x\na,5\nb,-7\nSum,-2\n', 4, /has 2 values.*--no-totals/],
  ['patient,a,b,c\np,4,2,3\nq,9,5,6\nr,7,8,1\n', 2, '--vectors-in rows'],
  ['k,a,b,c\n7,4,2,3\n5,9,5,6\n', 3, '--index-column'],
  ['Ort,Wert\nBern,1,5\nChur,2,5\nSion,3,5\n', 2, 'quote any cell'],
  ['x = [1, 2, 3, 4, 5]\n', 1, 'is not a number'],
  ['5 million\n7 thousand\n4 million\n', 1, '"million" is not a number'],
  ['item,a,b\np,1,5%\nq,2,6%\nr,4,7%\n', 2, '"5%" is not a number'],
  ['item,a,b\np,1,pending\nq,2,pending\nr,4,7\n', 2, '"pending" is not a number'],
])('refuses %j', async (file, line, cause) => {
  await expectRefusal(vectorsIn(file, { length: 3 }), { line, cause });
});

describe('one sample per row', () => {
  const rows = ['9,2,3', '4,5,6', '7,8,9', '1,0,0', '0,0,2.5'];
  const table = (header, row) => `${header}${rows.map(row).join('\n')}\n`;

  // prettier-ignore
  test.each([
    ['bare', table('', (row) => row), undefined],
    ['under a header', table('a,b,c\n', (row) => row), undefined],
    ['after labels', table('', (row, at) => `s${at},${row}`), 's0'],
    ['after ids in no order', table('id,a,b,c\n', (row, at) => `${70 - 9 * at},${row}`), '70'],
    ["after pandas' shuffled index", table(',a,b,c\n', (row, at) => `${4 - at},${row}`), '4'],
    ['before a class', table('a,b,c,species\n', (row, at) => `${row},kind ${at}`), 'kind 0'],
    ['above totals', `${table('name,a,b,c\n', (row, at) => `=s${at},${row}`)}Total,21,,20.5\n`, '=s0'],
  ])('%s', async (_, file, firstName) => {
    expect(await read(file)).toBe(rows.join(' '));
    expect((await readNamedVectors(saved(file), { length: 3 })).names?.[0]).toBe(firstName);
  });
});

describe("the matrix's column names", () => {
  const columnNames = ['age', 'Load (kW)', 'id'];

  // prettier-ignore
  test.each([
    ['labels', 'feature,x\nid,4\nage,5\nLoad (kW),-7\n', '5,-7,4'],
    ["R's spelling", '"","x"\n"Load..kW.",-7\n"ID",4\n"Age",5\n', '5,-7,4'],
    ['the second of two labels', 'unit,term,x\nm,id,4\ns,age,5\nt,Load (kW),-7\n', '5,-7,4'],
    ['a square batch of rows', 'who,id,age,Load (kW)\np,3,1,2\nq,6,4,5\nr,9,7,8\n', '1,2,3 4,5,6 7,8,9'],
    ['a header beside notes', 'id,note,age,Load (kW)\n4,,5,-7\n', '5,-7,4'],
  ])('are matched with %s', async (_, file, expected) => {
    expect(await read(file, { columnNames })).toBe(expected);
  });

  test("leave out a sample's other columns", async () => {
    const file = 'age,target,id,Load (kW)\n5,1,4,-7\n1,,3,2\n';
    expect(await read(file, { columnNames }, /"target"/)).toBe('5,-7,4 1,2,3');
    expect(await read(file, { columnNames, skipColumns: ['target'] })).toBe('5,-7,4 1,2,3');
  });

  test('are not needed by a vector without names, or with others', async () => {
    expect(await read('5\n-7\n4\n', { columnNames })).toBe('5,-7,4');
    const file = 'k,x\np,5\nq,-7\nr,4\n';
    expect(await read(file, { columnNames }, /by position.*--match position/)).toBe('5,-7,4');
    expect(await read(file, { columnNames, match: 'position' })).toBe('5,-7,4');
  });

  test.each([
    ['k,x\nage,5\nlod,-7\nid,4\n', /no value for the matrix's column "Load \(kW\)"/],
    ['age,id,other\n1,2,3\n', /no value for the matrix's column "Load \(kW\)"/],
    ['k,x\nage,5\nLoad (kW),-7\nid,4\nage,6\n', '"age" is used more than once'],
  ])('refuse %j', async (file, cause) => {
    await expectRefusal(vectorsIn(file, { columnNames }), { cause });
  });
});

describe('rising whole numbers under a name that may be a key', () => {
  const table = (header, end = '') => `${header}\n12,5${end}\n340,9${end}\n700,2${end}\n`;
  const [BOTH, LAST] = ['12,340,700 5,9,2', '5,9,2'];

  // prettier-ignore
  test.each([
    [table('bus,car'), BOTH, /"bus" is read as a vector/],
    [table('bus,car,unit', ',kW'), BOTH, /"bus" is read as a vector/],
    [table('Bus,Trains,note', ',ok'), BOTH, /"Bus" is read as a vector/],
    [table('bus,scooter,unit', ',kW'), LAST, /"bus" is read as labels.*--no-index-column/],
    [table('rank,points'), LAST, /"rank" is read as labels/],
    [table('customer,visits'), LAST, /"customer" is read as labels/],
    [table('term,pupils'), LAST, /"term" is read as labels/],
    [table('term,pupils', '.0'), LAST, /"term" is read as labels/],
  ])('are in doubt in %j, until a flag says what they are', async (file, vectors, doubt) => {
    expect(await read(file, {}, doubt)).toBe(vectors);
    expect(await read(file, { indexColumn: false })).toBe(BOTH);
    expect(await read(file, { indexColumn: true })).toBe(LAST);
  });

  test.each([
    [table('bus,load'), {}, LAST],
    [table('bus,Pd (MW),unit', ',MW'), {}, LAST],
    [table('bus_id,car'), {}, LAST],
    [table('bus,summer', '.5'), {}, '5.5,9.5,2.5'],
    [table('bus,car'), { columnNames: ['700', '340', '12'] }, '2,9,5'],
    [table('bus,summer'), { columnNames: ['700', '340', '12'] }, '2,9,5'],
    ['bus,summer\n1,5\n2,9\n3,2\n', {}, LAST],
  ])('are keys in %j with %j', async (file, options, vector) => {
    expect(await read(file, options)).toBe(vector);
  });
});

test('a delimiter at the end of each line does not make a header of a comment', async () => {
  const file = '# user id\n128.25\t144\t\n43.75\t0\t\n';
  expect(await read(file, { length: 2, vectorsIn: 'columns' }, /"user id"/)).toBe(
    '128.25,43.75 144,0',
  );
  const vectors = await vectorsIn(file, { length: 2, onWarning() {} });
  expect(vectors.join(' ')).toBe('128.25,43.75 144,0');
});
