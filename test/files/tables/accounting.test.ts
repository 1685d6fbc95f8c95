/** A number in a file is used, or the user is told. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { spellFor } from '../../../shared/spelling.js';
import { temporaryDirectory } from '../../support/files.js';
import { product } from '../support/product.js';
import { market, matrixIn, runs, saying } from '../support/read.js';

spellFor('command');

const identity = (n) =>
  market(
    'matrix coordinate pattern general',
    `${n} ${n} ${n}`,
    ...Array.from({ length: n }, (_, at) => `${at + 1} ${at + 1}`),
  );
const I3 = identity(3);
const X = '1\n10\n100\n';

describe('changing any one number changes y, or there is a message, or it is a proven key', () => {
  // prettier-ignore
  const AWKWARD = ['total', 'Total', 'sum', 'avg', 'mean', 'all', 'std', 'id', 'index', 'key', 'name', 'year', 'class', 'bus', 'customers', 'sample', 'pos', 'chr', 'start', 'note', 'time', 'user id', 'rank', 'no', 'a', 'b', 'x1', 'load'];
  const KEYS = /^(?:|id|index|key|user id)$/;
  const names = (count) => fc.shuffledSubarray(AWKWARD, { minLength: count, maxLength: count });

  /** Rows of small whole numbers, of which one column and one row may add up, wholly or nearly. */
  const grid = (height, width) =>
    fc
      .record({
        cells: fc.array(
          fc.array(fc.integer({ min: 1, max: 30 }), { minLength: width, maxLength: width }),
          { minLength: height, maxLength: height },
        ),
        sumColumn: fc.boolean(),
        sumRow: fc.boolean(),
        off: fc.boolean(),
      })
      .map(({ cells, sumColumn, sumRow, off }) => {
        const sum = (list) => list.slice(0, -1).reduce((a, b) => a + b, 0);
        const rows = cells.map((row) =>
          sumColumn && width > 2 ? row.with(-1, sum(row)) : [...row],
        );
        if (sumRow && height > 2)
          rows[height - 1] = rows[0].map((_, at) => sum(rows.map((row) => row[at])));
        if (off) rows[height - 1][width - 1] += 3;
        return rows;
      });
  const labelled = (corner, header, labels, rows) => [
    [corner, ...header],
    ...rows.map((row, at) => [labels[at], ...row]),
  ];
  const turned = (rows) => rows[0].map((_, at) => rows.map((row) => row[at]));
  const plain = (length) => Array.from({ length }, (_, at) => [at + 2]);

  const dense = fc
    .tuple(
      fc.integer({ min: 2, max: 5 }),
      fc.integer({ min: 3, max: 5 }),
      fc.integer({ min: 1, max: 2 }),
    )
    .chain(([height, width, count]) =>
      fc
        .record({
          a: grid(height, width),
          x: grid(width, count),
          features: names(width),
          rows: names(height),
          batch: names(count),
          named: fc.boolean(),
          inRows: fc.boolean(),
          transpose: fc.boolean(),
          lost: fc.nat(1),
        })
        .map(({ a, x, features, rows, batch, named, inRows, transpose, lost }) => {
          const matrix = labelled('', features, rows, a);
          const vectors = labelled('', batch, features, x);
          return {
            a: transpose ? turned(matrix) : matrix,
            x: named ? (inRows ? turned(vectors) : vectors) : plain(width - lost),
            flags: { transpose },
          };
        }),
    );
  const batch = fc
    .tuple(fc.integer({ min: 3, max: 6 }), fc.integer({ min: 2, max: 4 }))
    .chain(([length, count]) =>
      fc
        .record({
          x: grid(length, count),
          header: names(count),
          labels: names(length),
          withLabels: fc.boolean(),
          lost: fc.nat(1),
        })
        .map(({ x, header, labels, withLabels, lost }) => ({
          a: identity(length - lost),
          x: withLabels ? labelled('item', header, labels, x) : [header, ...x],
          flags: {},
        })),
    );
  const entries = fc
    .record({ cells: grid(4, 3), header: names(2), named: fc.boolean() })
    .map(({ cells, header, named }) => ({
      a: [
        ['row', 'col', header[0], 'value', header[1]],
        ...cells.map((row, at) => [
          named ? `n${at}` : `${at}`,
          named ? `n${3 - at}` : `${3 - at}`,
          ...row,
        ]),
      ],
      x: named ? [['node', 'x'], ...plain(4).map(([value], at) => [`n${at}`, value])] : plain(4),
      flags: {},
    }));

  /** Distinct down the column, and either called a key, or first, or a numbering. */
  function isKey(table, column) {
    const cells = table.slice(1).map((row) => row[column]);
    const numbering = Math.max(...cells) === cells.length;
    return (
      new Set(cells).size === cells.length &&
      (KEYS.test(table[0][column]) || column === 0 || numbering)
    );
  }

  test.each([
    ['dense tables', dense],
    ['batches', batch],
    ['entries', entries],
  ])('%s', async (_, tables) => {
    const folder = temporaryDirectory();
    const save = (table, name) => {
      writeFileSync(
        join(folder, name),
        typeof table === 'string' ? table : `${table.join('\n')}\n`,
      );
      return join(folder, name);
    };
    let silent = 0;
    await fc.assert(
      fc.asyncProperty(tables, async ({ flags, ...files }) => {
        const before = await product(files.a, files.x, flags, save);
        if (before.said) return;
        silent++;
        for (const [name, table] of Object.entries(files).filter(([, it]) => Array.isArray(it))) {
          for (const [row, cells] of table.entries()) {
            for (const [column, cell] of cells.entries()) {
              if (typeof cell !== 'number') continue;
              const changed = { ...files, [name]: table.with(row, cells.with(column, cell + 41)) };
              const after = await product(changed.a, changed.x, flags, save);
              // A total is proven only while it adds up, so even a change to one is noticed.
              const noticed = after.y !== before.y || after.said !== '';
              expect(noticed || isKey(table, column), `${name}, row ${row}, column ${column}`).toBe(
                true,
              );
            }
          }
        }
      }),
      runs(40),
    );
    expect(silent).toBeGreaterThan(0);
  });
});

// prettier-ignore
test.each([
  ['a feature called total', ',total,a,b\nc,3,1,2\nd,7,3,4\ne,50,1,1\n', 'f,w\nb,100\ntotal,1\na,10\n', {}, '213,437,160'],
  ['one that adds up on every line', ',a,b,total\nc,1,2,3\nd,3,4,7\n', 'f,w\nb,100\ntotal,1\na,10\n', {}, '213,437'],
  ['one called avg, in the rows', 'word,c,d\nup,1,3\ndown,3,5\navg,2,4\n', 'avg,1\nup,10\ndown,100\n', { transpose: true }, '312,534'],
  ['features called id and source', 'doc,id,source,target\np,0,1,2\nq,1,0,3\n', 'f,w\ntarget,100\nid,1\nsource,10\n', {}, '210,301'],
  ['a proven total', 'item,a,b,c,Total\np,1.5,2,3,6.5\nq,4,5,6,15\n', X, {}, '321.5,654'],
  ['a total that a spreadsheet rounded', I3, 'item,x\na,10.33\nb,20.33\nc,30.33\nTotal,61.00\n', {}, '10.33,20.33,30.33'],
  ['a vector that is called Total', 'item,a,b,c,Total\np,1.5,2,3,6.5\nq,4,5,6,15\n', 'item,Total\na,1\nb,10\nc,100\n', {}, '321.5,654'],
  ['an index under a commented header', '# ,0,1,2\n0,1.5,2,3\n1,4,5,6\n', X, {}, '321.5,654'],
  ['such an index in a transposed table', '#,0,1\n0,1.5,4\n1,2,5\n2,3,6\n', X, { transpose: true }, '321.5,654'],
  ['such an index between blanks', '#  0 1 2\n0 1.5 2 3\n1 4 5 6\n', X, {}, '321.5,654'],
  ['such an index beside vectors', I3, '# \t2023\t2024\t2025\t2026\n2\t5\t1\t0\t9\n0\t-7\t2\t0\t8\n1\t4\t3\t1\t8\n', {}, '-7,4,5 2,3,1 0,1,0 8,8,9'],
  ['ids under a comment, which the matrix has', 'c,71,25,48\np,1.5,2,3\nq,4,5,6\n', '# user weight\n25 10\n71 1\n48 100\n', {}, '321.5,654'],
])('reads %s in silence', async (_, a, x, flags, y) => {
  expect(await product(a, x, { ...flags, strict: true })).toMatchObject({ y, said: '' });
});

/** The flags in the first way out that a message gives. */
function adviceIn(said) {
  const [, no, name, value = true] =
    /pass --(no-)?([a-z-]+)(?: ([\w,]+)(?<!\b(?:if|or|to)))?\b/.exec(said);
  const option = name.replace(/-./g, ([, letter]) => letter.toUpperCase());
  return { [option]: no ? false : /columns/i.test(option) ? value.split(',') : value };
}

const MANY = Array.from({ length: 20_000 }, (_, at) => at);

// prettier-ignore
test.each([
  ['a total that is off', I3, 'item,x\na,5\nb,-7\nc,4\nTotal,3\n', /"Total" is left out as a total/, '5,-7,4'],
  ['a total beside a rate', 'item,a,b,rate\np,1.5,2,3\nq,4,5,6\nTotal,5.5,7,4.5\n', X, /does not add up/, '321.5,654'],
  ['totals in both files', ',a,b,total\nc,1,2,3\nd,3,4,7\n', 'f,w\na,10\nb,100\ntotal,110\n', /both files have that name/, '210,430'],
  ['a total with a gap that is off', 'row,col,value\n0,0,5\n1,1,7\n2,2,2\nTotal,,15\n', X, /line 5: "Total" is left out/, '5,70,200'],
  ['a year beside entries', 'row,col,year,value\n0,0,2020,5\n1,1,2020,7\n2,2,2021,2\n', X, /"year" are left out/, '5,70,200'],
  ['times beside ratings', 'userId,movieId,rating,timestamp\n0,0,5,978300760\n0,2,3,978302109\n2,1,4,978301968\n', X, /"timestamp" are left out/, '305,0,40'],
  ['ids that repeat', 'id,a,b,c\n7,1.5,2,3\n7,4,5,6\n', X, /"id" are left out/, '321.5,654'],
  ['an id that repeats past the sample', identity(20_001), `x,id\n${MANY.map((at) => `1,${at}`).join('\n')}\n1,19999\n`, /"id" are left out/, undefined],
  ['places on a chromosome', I3, 'SNP CHR BP BETA\nrs1 2 500 5\nrs2 1 900 -7\nrs3 1 100 4\n', /"CHR", "BP" are left out/, '5,-7,4'],
  ['such places without a header', I3, '2;m1;500;0.5\n1;m2;900;-7\n1;m3;100;4\n', /may label the rows/, '0.5,-7,4'],
  ['such places after the label', I3, 'm1,2,500,0.5\nm2,1,900,-7\nm3,1,100,4\n', /may label the rows/, '0.5,-7,4'],
  ['such places under any name', I3, 'marker,seq,where,beta\nm1,1,50012,0.5\nm2,2,900345,-7\nm3,2,10777,4\n', /may label the rows/, '0.5,-7,4'],
  ['a decimal comma after a label', I3, 'north 5,25\nsouth 1,5\nwest 7,0\n', /split at the comma/, '5.25,1.5,7'],
  ['numbers among notes', I3, 'item,note,x\na,12,5\nb,late,-7\nc,12,4\n', /"note" are left out/, '5,-7,4'],
  ['blanks between thousands', I3, 'Betrag\n5 234,50\n1 020,00\n7 999,25\n', /may be one number or several/, '5234.5,1020,7999.25'],
  ['blanks in some of the numbers', I3, '12 500\n7\n1 200\n', /may be one number or several/, '12500,7,1200'],
  ['a row above the header', I3, 'Year,2024\nitem,x\na,5\nb,-7\nc,4\n', /line 1.*read as a title/, '5,-7,4'],
  ['a header that lacks a name', 'a,b,c\n7,1.5,2,3\n4,4,5,6\n', X, /is read as a title/, '321.5,654'],
  ['a comment that may name a key', I3, '# user id\n5 7.5\n2 9\n8 4\n', /"user id" may say that it labels/, '5,2,8 7.5,9,4'],
  ['years under names that repeat', ',sales,sales,cost\n,2023,2024,2023\np,1.5,2,3\nq,4,5,6\n', X, /second line of names/, '321.5,654'],
  ['years under one name', ',v,v,v\nyear,2022,2023,2024\np,1.5,2,3\nq,4,5,6\n', X, /second line of names/, '321.5,654'],
  ['codes that R gave a prefix', '"","X3","X1","X2"\n"p",1.5,2,3\n"q",4,5,6\n', 'code,v\n1,1\n2,10\n3,100\n', /go by position/, '321.5,654'],
  ['a sample of empty cells', I3, 'a,b,c\n1.5,2,3\n,,\n4,5,6\n', /line 3: this row of empty cells/, undefined],
  ['a first row of empty cells', 'a,b,c,d\n,,,\n1.5,2,3,1\n4,5,6,1\n', `${X}5\n`, /line 2: this row of empty cells/, undefined],
])('tells of %s, refuses it when strict, and advises what gives the right y', async (_, a, x, message, y) => {
  const { said } = await product(a, x);
  expect(said).toMatch(message);
  expect((await product(a, x, { strict: true })).y).toBeUndefined();
  if (y) expect(await product(a, x, { ...adviceIn(said), strict: true })).toMatchObject({ y, said: '' });
});

// prettier-ignore
test.each([
  ['a vector with one NA', I3, 'plan,customers,revenue\na,1000,12.5\nb,NA,480\nc,30,95\n', /"NA" is not a finite number/],
  ['a vector with one word', I3, 'plan,customers,revenue\na,1000,12.5\nb,unknown,480\nc,30,95\n', /"customers" are left out/],
  ['a row with a gap and a label like a comment', 'item,a,b,c\np,1.5,2,3\n#2,4,NA,6\nq,1,1,1\n', X, /line 3.*may be a row with a gap/],
])('tells of %s', async (_, a, x, message) => {
  expect((await product(a, x)).said).toMatch(message);
});

// prettier-ignore
test.each([
  '# Directed graph', '# directed graph', '# Weights of edges', '# batch size: 32, 64', '# image size 28x28',
  '# cut from 100 rows and 50 columns', '# name: roads\n# type: real',
])('the comment %j is prose', async (comment) => {
  for (const [edges, y] of [['0 1\n0 2\n1 2\n2 0\n', '110,100,1'], ['0 1 2\n0 2 3\n1 2 4\n2 0 5\n', '320,400,5']]) {
    expect(await product(`${comment}\n${edges}`, X, { indexBase: 0 })).toMatchObject({ y, said: '' });
  }
});

test('a graph is mirrored if a comment says that it is undirected, not that another was', async () => {
  expect(await product('# Undirected graph\n0 1\n0 2\n1 2\n', X)).toMatchObject({
    y: '110,101,11',
    said: '',
  });
  expect(await product('# made from an undirected graph\n0 1\n0 2\n1 2\n', X)).toMatchObject({
    y: '110,100,0',
    said: expect.stringContaining('--undirected'),
  });
});

test.each([
  ['5 7\n2 9\n8 4\n', '5,2,8 7,9,4'],
  ['5.5 7\n2 9\n8 4\n', '5.5,2,8 7,9,4'],
  ['3 7\n1 9\n2 4\n', '9,4,7'],
])('under "# user id", only a column that can place the values is a key: %j', async (rows, y) => {
  expect((await product(I3, `# user id\n${rows}`)).y).toBe(y);
});

test('a column of fullwidth digits does not pass for labels in silence', async () => {
  const table = 'a,b,c\n１,2,3\n４,5,6\n７,8,9\n２,2,2\n';
  await saying(matrixIn, table, {}, 'the numbers in column "a" are left out');
});
