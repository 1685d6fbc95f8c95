/** What a table says of itself, and what happens where it leaves two readings open. */
import { describe, expect, test } from 'vitest';
import { readNamedMatrix } from '../../../client/files/index.js';
import { spellFor } from '../../../shared/spelling.js';
import { expectRefusal, market, matrixIn, saved, saying } from '../support/read.js';

spellFor('command');

const read = async (file, options = {}, ...said) =>
  (await saying(matrixIn, file, options, ...said)).join(' ');
const ONE_WAY = '0,5,0,0 0,0,0,7 0,0,0,0 2,0,0,0';
const BOTH_WAYS = '0,5,0,2 5,0,0,7 0,0,0,0 2,7,0,0';
const ONES = '0,1,0,0 0,0,0,1 0,0,0,0 1,0,0,0';
const BOTH_ONES = '0,1,0,1 1,0,0,1 0,0,0,0 1,1,0,0';

describe('columns', () => {
  test.each([
    'ColIdx,RowIdx,Val',
    'column number,row number,value',
    'index_col,index_row,w',
    'colind,rowind,x',
    'to_bus,from_bus,susceptance',
    'TargetNode,SourceNode,w',
    'to_city,from_city,km',
    'destination,origin,trips',
    'v,u,w',
    'cell_col,gene_row,umi',
  ])('go by the names %s', async (header) => {
    expect(await read(`${header}\n1,0,5\n3,1,7\n0,3,2\n`)).toBe(ONE_WAY);
  });

  // prettier-ignore
  test.each([
    ['a count in front', 'count,doc,word\n5,0,1\n7,1,3\n2,3,0\n', { indexBase: 0 }, ONE_WAY],
    ['a key beside the weight', 'source,target,key,capacity\n0,1,8,5\n1,3,6,7\n3,0,4,2\n', {}, ONE_WAY],
    ['an id in front', 'edge_id,u,v,w\n9,0,1,5\n8,1,3,7\n7,3,0,2\n', {}, ONE_WAY],
    ['gaps in an unused column', 'row,col,year,value\n0,1,,5\n1,3,2021,7\n3,0,n/a,2\n', { entryColumns: ['row', 'col', 'value'] }, ONE_WAY],
    ['a row of totals', 'row,col,value\n0,1,5\n1,3,7\n3,0,2\nTotal,,14\n', {}, ONE_WAY],
    ['a label with #', 'line,from,to,weight\nnorth,0,1,5\n#2,1,3,7\neast,3,0,2\n', {}, ONE_WAY],
    ['names from the flag', 'a,b,c,d\n5,9,1,0\n7,9,3,1\n2,9,0,3\n', { entryColumns: ['d', 'c', 'a'] }, ONE_WAY],
    ['numbers from the flag', '0 1 1700000000\n1 3 1700000001\n3 0 1700000002\n0 0 1\n', { entryColumns: ['1', '2'] }, '1,1,0,0 0,0,0,1 0,0,0,0 1,0,0,0'],
  ])('with %s', async (_, file, options, expected) => {
    expect(await read(file, options)).toBe(expected);
  });

  test.each(['key', 'edge', 'created_at', 'unixts', 'index'])(
    '%s is a doubtful weight',
    async (name) => {
      const file = `src,dst,${name}\n0,1,5\n1,3,7\n3,0,2\n`;
      expect(await read(file, {}, /may not hold.*--entry-columns src,dst if/)).toBe(ONE_WAY);
      await expectRefusal(matrixIn(file, { strict: true }), { line: 2, cause: 'may not hold' });
      expect(await read(file, { entryColumns: ['src', 'dst'] })).toBe(ONES);
    },
  );

  test.each(['id', 'EdgeId', 'year', 'timestamp'])('%s is no weight', async (name) => {
    const file = `src,dst,${name}\n0,1,5\n1,3,7\n3,0,2\n`;
    await expectRefusal(matrixIn(file), { line: 2, cause: '--entry-columns src,dst if' });
    expect(await read(file, { entryColumns: ['src', 'dst'] })).toBe(ONES);
    expect(await read(file, { entryColumns: ['src', 'dst', name] })).toBe(ONE_WAY);
  });

  test('a time may be a weight, unless it is a date', async () => {
    expect(await read('from,to,time\n0,1,5\n1,3,7\n3,0,2\n', {}, /"time".*--entry-columns/)).toBe(
      ONE_WAY,
    );
    await expectRefusal(matrixIn('from,to,t\n0,1,1300000000\n'), {
      line: 2,
      cause: '--entry-columns',
    });
    await read('0 1 1300000000\n3 3 1300000060\n', {}, /column 3.*--entry-columns 1,2 /);
    await expectRefusal(matrixIn('0 1 5 1300000000\n1 0 4 1300000060\n'), {
      line: 1,
      cause: '--entry-columns',
    });
  });

  test('a comment may name the columns, whatever follows it', async () => {
    const file = '# Format: target source weight\n# made by hand\n1 0 5\n3 1 7\n0 3 2\n';
    expect(await read(file)).toBe(ONE_WAY);
  });

  test.each(['end,start,w', 'tbus,fbus,x', 'jcn,irn,a', 'end_node,init_node,w', 'km_to,km_from,w'])(
    'the names %s are never read in that order in silence',
    async (header) => {
      const file = `${header}\n1,0,5\n3,1,7\n0,3,2\n2,2,0\n`;
      const [column, row, value] = header.split(',');
      const said = [];
      const found = await matrixIn(file, { indexBase: 0, onWarning: (it) => said.push(it) });
      if (found.join(' ') === ONE_WAY) return expect(said).toEqual([]);
      expect(found.join(' ')).toBe('0,0,0,2 5,0,0,0 0,0,0,0 0,7,0,0');
      expect(said.join()).toContain(`pass --entry-columns ${row},${column},${value} if`);
      await expectRefusal(matrixIn(file, { strict: true }), { cause: 'may be its column' });
      expect(await read(file, { entryColumns: [row, column, value] })).toBe(ONE_WAY);
    },
  );

  test.each(['cost,p,q', 'edge,u,v'])('the names %s are refused', async (header) => {
    const reading = matrixIn(`${header}\n1,0,5\n3,1,7\n0,3,2\n`, { indexBase: 0 });
    await expectRefusal(reading, { cause: '--entry-columns' });
  });

  test('two columns that may each be the weight are refused', async () => {
    const reading = matrixIn('source,target,count,score\n0,1,5,2\n1,3,7,3\n3,0,2,4\n');
    await expectRefusal(reading, { cause: '--entry-columns' });
  });

  test.each([
    ['dates', '0 1 20240131\n1 3 20240201\n3 0 20240229\n'],
    ['keys', 'src,dst,msgid\n0,1,51\n1,3,72\n3,0,23\n'],
    ['a circuit', 'from,to,circuit\n0,1,1\n1,3,1\n3,0,2\n'],
  ])('%s in the place of weights get a warning', async (_, file) => {
    await read(file, { indexBase: 0 }, /may not hold the matrix's values.*--entry-columns/);
  });

  test('a column that is not there is refused with those that are', async () => {
    const reading = matrixIn('a,b,c\n0,1,2\n', { entryColumns: ['a', 'z'] });
    await expectRefusal(reading, { cause: /no column "z".*"a", "b", "c"/ });
  });
});

describe('undirected graphs', () => {
  // prettier-ignore
  test.each([
    ['SNAP', '# Undirected graph: a.txt\n# Nodes: 4 Edges: 3\n0\t1\n1\t3\n0\t3\n', {}, BOTH_ONES],
    ['SNAP, both ways', '# Undirected graph\n# Nodes: 4 Edges: 3\n0 1\n1 0\n1 3\n3 1\n0 3\n3 0\n', {}, BOTH_ONES],
    ['SNAP, directed', '# Directed graph (each unordered pair of nodes is saved once)\n0 1\n1 3\n3 0\n', {}, ONES],
    ['some edges both ways', '# undirected\n0 1 5\n1 3 7\n3 1 7\n3 0 2\n', {}, BOTH_WAYS],
    ['a key and a value', '# directed: false\n0 1 5\n1 3 7\n3 0 2\n', {}, BOTH_WAYS],
    ['a denial', '# not undirected\n0 1 5\n1 3 7\n3 0 2\n', {}, ONE_WAY],
    ['a loop', '# undirected\n0 0 4\n0 1 1\n', {}, '4,1 1,0'],
    ['KONECT with times', '% sym posweighted\n1 2 5 1100000000\n2 4 7 1100000001\n4 1 2 1100000002\n', {}, BOTH_WAYS],
    ['KONECT with multiple edges', '% sym positive\n1 2 2\n2 1 3\n2 4 7\n4 1 2\n', {}, BOTH_WAYS],
    ['KONECT, both ways', '% sym positive\n1 2 3\n2 1 3\n', {}, '0,3 3,0'],
    ['KONECT, directed', '% asym unweighted\n1 2\n2 4\n4 1\n', {}, ONES],
    ['Gephi', 'Source,Target,Type,Id,Label,timeset,Weight\n0,1,Undirected,0,,,5\n1,3,Undirected,1,,,7\n3,0,Undirected,2,,,2\n', {}, BOTH_WAYS],
    ['Gephi without weights', 'Source;Target;Type;Id;Label\n0;1;Directed;0;\n1;3;Directed;1;\n3;0;Directed;2;\n', {}, ONES],
    ['Gephi, mixed', 'Source,Target,Type,Weight\n0,1,Directed,5\n0,1,Undirected,0.5\n', {}, '0,5.5 0.5,0'],
    ['a column of answers', 'source,target,weight,directed\n0,1,5,false\n1,3,7,false\n3,0,2,false\n', {}, BOTH_WAYS],
    ['a column of noughts', 'source,target,directed\n0,1,0\n1,3,0\n3,0,0\n', {}, BOTH_ONES],
    ['one of several keys', '# {"multigraph": false, "directed": false}\n0 1 5\n1 3 7\n3 0 2\n', {}, BOTH_WAYS],
    ['a denial among keys', '# name=a is_undirected=no seed=1\n0 1 5\n1 3 7\n3 0 2\n', {}, ONE_WAY],
    ['the flag', '0 1 5\n1 3 7\n3 0 2\n', { undirected: true }, BOTH_WAYS],
    ['the flag against the file', '# undirected\n0 1 5\n1 3 7\n3 0 2\n', { undirected: false }, ONE_WAY],
    ['the flag on Matrix Market', market('matrix coordinate real general', '2 2 1', '2 1 3'), { undirected: true }, '0,3 3,0'],
    ['the flag on a symmetric file', market('matrix coordinate real symmetric', '2 2 1', '2 1 3'), { undirected: true }, '0,3 3,0'],
  ])('%s', async (_, file, options, expected) => {
    expect(await read(file, options)).toBe(expected);
  });

  test('two weights for one edge are refused', async () => {
    const reading = matrixIn('# undirected\n0 1 5\n1 0 6\n');
    await expectRefusal(reading, { cause: /between 0 and 1 comes to 5.*6.*--no-undirected/ });
  });

  test('a hint is not obeyed, but told', async () => {
    expect(await read('# symmetric\n0 1 5\n1 3 7\n3 0 2\n3 3 0\n', {}, /--undirected/)).toBe(
      ONE_WAY,
    );
    for (const file of ['# Netz, ungerichtet\n0 1\n1 3\n3 0\n', '0 1\n1 3\n3 0\n# undirected\n']) {
      await read(file, { matrixAs: 'entries' }, /--undirected/);
    }
    const path = Array.from({ length: 12 }, (_, node) => `${node} ${node + 1}\n`).join('');
    await read(path, {}, /one side of the diagonal.*--undirected/);
    await read(path, { undirected: false });
  });
});

describe('sizes', () => {
  const PADDED = '0,5 7,0 0,0';
  // prettier-ignore
  test.each([
    ['KONECT', '% bip posweighted\n% 2 3 2\n1 2 5\n2 1 7\n', {}, PADDED],
    ['Octave', '# Created by Octave 9\n# name: S\n# type: sparse matrix\n# nnz: 2\n# rows: 3\n# columns: 2\n2 1 7\n1 2 5\n', {}, PADDED],
    ['Octave, full', '# name: F\n# type: matrix\n# rows: 2\n# columns: 2\n 0 1\n 1 3\n', {}, '0,1 1,3'],
    ['a comment', '# shape: (3, 2)\nrow,col,value\n0,1,5\n1,0,7\n', {}, PADDED],
    ['KONECT, with nodes alone', '% asym unweighted\n% 1 3\n1 2\n', {}, '0,1,0 0,0,0 0,0,0'],
    ['counts in a comment', '# num_rows=3 num_cols=2\nrow,col,value\n0,1,5\n1,0,7\n', {}, PADDED],
    ['SNAP', '# Nodes: 3 Edges: 1\n0 0\n', {}, '1,0,0 0,0,0 0,0,0'],
    ['SNAP, with gaps in its ids', '# Nodes: 2 Edges: 1\n0 2\n', {}, '0,0,1 0,0,0 0,0,0'],
    ['rows and columns on top', '4 2\n0 1 5\n1 0 7\n1 1 0\n', { matrixAs: 'entries' }, `${PADDED} 0,0`],
    ['three sizes above pairs', '3 2 1\n0 1\n', { matrixAs: 'entries' }, '0,1 0,0 0,0'],
    ['--size-line', '3 2 2\n1 2 5\n2 1 7\n', { sizeLine: true, indexBase: 1 }, PADDED],
    ['--size-line, of a graph', '3 1\n0 1\n', { sizeLine: true }, '0,1,0 0,0,0 0,0,0'],
    ['sizes above a dense table', '2 4\n1 2 3 4\n5 6 7 8\n', {}, '1,2,3,4 5,6,7,8'],
    ['--shape against a comment', '# Nodes: 9 Edges: 1\n0 0\n', { shape: [1, 1] }, '1'],
  ])('from %s', async (_, file, options, expected) => {
    expect(await read(file, options)).toBe(expected);
  });

  // prettier-ignore
  test.each([
    ['a size line with a wrong count', '4 4 9\n1 2 5\n2 1 7\n', { indexBase: 1 }, /--size-line/, { sizeLine: false }],
    ['nodes and edges, listed both ways', '4 2\n0 1\n1 0\n2 3\n3 2\n', {}, /--size-line/, { sizeLine: false }],
    ['a last row that may be empty', 'row,col,value\n0,3,5\n1,1,7\n2,0,1\n', {}, /--shape 3x4.*4x4/, { shape: [3, 4] }],
    ['empty rows in a tall matrix', 'row,col,value\n0,0,5\n5,1,7\n', {}, /--shape 6x2/, { shape: [6, 2] }],
    ['sizes in a bare comment', '% 5 4 2\n0 0 5\n3 3 7\n', {}, /--shape 4x4.*5x4/, { shape: [4, 4] }],
    ['sizes in a sentence', '# a 5-by-4 model\n0 0 5\n3 3 7\n', {}, /--shape 4x4.*5x4/, { shape: [4, 4] }],
    ['nodes in a sentence', '# a grid of 6 nodes\n0 0 5\n3 3 7\n', {}, /--shape 4x4.*6x6/, { shape: [4, 4] }],
    ['a graph cut short', '# Nodes: 9 Edges: 20\n0 3\n3 0\n', {}, /declares 20 entries and has 2.*--shape/, { shape: [4, 4] }],
  ])('warns of %s, until a flag confirms the reading', async (_, file, options, warning, flags) => {
    expect(await read(file, options, warning)).toBe(await read(file, { ...options, ...flags }));
  });

  // prettier-ignore
  test.each([
    ['% bip unweighted\n% 1 2 2\n3 1\n', 3, 'row 3 is outside the 2 rows that the file declares'],
    ['# name: S\n# type: sparse matrix\n# nnz: 2\n# rows: 3\n# columns: 2\n2 1 7\n', undefined, 'declares 2 entries and has 1'],
    ['# name: D\n# type: diagonal matrix\n# rows: 2\n# columns: 2\n1\n2\n', undefined, 'full()'],
  ])('refuses %j', async (file, line, cause) => {
    await expectRefusal(matrixIn(file), { line, cause });
  });
});

describe('dense tables', () => {
  const named = (file, options = {}) =>
    saying((text, all) => readNamedMatrix(saved(text), all), file, options);

  // prettier-ignore
  test.each([
    ['no names', '1,-2,0.5\n4,5,6\n', undefined, undefined],
    ['column names', 'a,b,c\n1,-2,0.5\n4,5,6\n', undefined, 'a,b,c'],
    ['row names', 'p,1,-2,0.5\nq,4,5,6\n', 'p,q', undefined],
    ['pandas', ',a,b,c\np,1,-2,0.5\nq,4,5,6\n', 'p,q', 'a,b,c'],
    ["pandas' own numbers", ',0,1,2\n0,1,-2,0.5\n1,4,5,6\n', '0,1', '0,1,2'],
    ["R's write.table", '"a" "b" "c"\n"p q" 1 -2 0.5\n"r" 4 5 6\n', 'p q,r', 'a,b,c'],
    ['numbers for ids', 'sample_id,a,b,c\n907,1,-2,0.5\n311,4,5,6\n', '907,311', 'a,b,c'],
    ['numbered classes', 'class,a,b,c\n0,1,-2,0.5\n1,4,5,6\n', '0,1', 'a,b,c'],
    ['years for names', 'region;2021;2022;2023\nNord;1;(2);0,5\nSüd;4;5;6\n', 'Nord,Süd', '2021,2022,2023'],
    ['variants for names', 'who\t1:101:A:G\t1:205:C:T\t2:33:G:A\np\t1\t-2\t0.5\nq\t4\t5\t6\n', 'p,q', '1:101:A:G,1:205:C:T,2:33:G:A'],
    ['PLINK', 'FID IID PAT MAT SEX PHENOTYPE a b c\nf p 0 0 1 -9 1 -2 0.5\nf q 0 0 2 -9 4 5 6\n', 'p,q', 'a,b,c'],
    ['totals both ways', 'item,a,b,c,Total\np,1,-2,0.5,-0.5\nq,4,5,6,15\nTotal,5,3,6.5,14.5\n', 'p,q', 'a,b,c'],
    ['odd labels and notes', 'item,a,b,c,note\n#1 €,1,-2,0.5,\n"two\n""lines""",4,5,6,"ok,\nseen"\n', '#1 €,two\n"lines"', 'a,b,c'],
  ])('with %s', async (_, file, rowNames, columnNames) => {
    expect(await read(file)).toBe('1,-2,0.5 4,5,6');
    const found = await named(file);
    expect([found.rowNames?.join(), found.columnNames?.join()]).toEqual([rowNames, columnNames]);
  });

  // prettier-ignore
  test.each([
    ['kids,cars,rent\n2,1,52\n0,2,31\n1,0,47\n0,1,28\n', {}, '0,28,31 47,0,0 0,52,0', '2,1,52 0,2,31 1,0,47 0,1,28'],
    ['0,0,1.5\n1,2,2.5\n', { shape: [2, 3] }, '1.5,0,0 0,0,2.5', '0,0,1.5 1,2,2.5'],
  ])('%j is read as entries, with a warning', async (file, options, entries, dense) => {
    expect(await read(file, options, /--matrix-as/)).toBe(entries);
    expect(await read(file, { ...options, matrixAs: 'entries' })).toBe(entries);
    expect(await read(file, { ...options, matrixAs: 'dense' })).toBe(dense);
  });

  test('whole numbers past --shape are no indices', async () => {
    expect(await read('7,8\n9,10\n11,12\n', { shape: [3, 2] })).toBe('7,8 9,10 11,12');
  });

  test("pandas' header is taken only where no row is like it", async () => {
    expect(await read('0,1,2,3,4\n1.0,2.0,3.5,4.0,5.0\n')).toBe('1,2,3.5,4,5');
    expect(await read('0,1,2,3\n1.0,2.5,3.0,4.0\n', {}, /--no-header/)).toBe('1,2.5,3,4');
    expect(await read('rs1,rs7,rs9\n0,1,2\n1,1,2\n')).toBe('0,1,2 1,1,2');
    await expectRefusal(matrixIn('0,1,2,3\n4,5,6,7\n'), { line: 1, cause: '--no-header' });
    expect(await read('0,1,2,3\n4,5,6,7\n', { header: true })).toBe('4,5,6,7');
  });

  test('a first row of rising whole numbers above reals may be a header', async () => {
    const file = 'nm,400,450,520\np,1.5,2,3\n';
    expect(await read(file, {}, /--header/)).toBe('400,450,520 1.5,2,3');
    expect(await read(file, { header: true })).toBe('1.5,2,3');
  });

  // prettier-ignore
  test.each([
    ['a total in another language', 'kohde,a,b\np,1.5,2\nq,2,3\nr,4,1\nYhteensä,7.5,6\n', /"Yhteensä".*--totals/, { totals: true }, '1.5,2 2,3 4,1'],
    ['a total without a label', '1.5,2,3,1\n2,3,1,1\n4,1,1,2\n7.5,6,5,4\n', /the last row.*--totals/, { totals: true }, '1.5,2,3,1 2,3,1,1 4,1,1,2'],
    ['a deviation under a mean', 'item,a,b\np,1.5,2\nq,2.5,6\nr,2,1\nmean,2,3\nstd,0.5,2.6\n', /"std".*--totals/, { totals: true }, '1.5,2 2.5,6 2,1'],
    ['wavelengths on top', '400,450,520,600\n1.5,2,3,1\n2.5,1,1,1\n0.5,2,2,2\n', /--header/, { header: true }, '1.5,2,3,1 2.5,1,1,1 0.5,2,2,2'],
  ])('warns of %s', async (_, file, warning, flags, expected) => {
    await read(file, {}, warning);
    expect(await read(file, flags)).toBe(expected);
  });

  test('an index that equals --shape shows a dense table, if another is 0', async () => {
    expect(await read('0,1,5\n2,1,7\n', { shape: [2, 3] })).toBe('0,1,5 2,1,7');
  });

  test('flags say which columns hold no values', async () => {
    const file = 'k,a,intercept,b\n7,1.5,9,2\n8,3,9,4\n';
    const { rowNames, columnNames, reading } = await named(file, {
      rowLabels: true,
      skipMatrixColumns: ['intercept'],
    });
    expect([rowNames.join(), columnNames.join()]).toEqual(['7,8', 'a,b']);
    expect(reading).toMatchObject({
      rowLabels: { value: 'k', by: 'flag' },
      leftOut: { value: ['intercept'] },
    });
  });

  test('zeros stay in the pattern, and most being zero is told', async () => {
    const file = '0,0,0,2\n0,3,0,0\n';
    expect(await read(file, {}, /6 of the 8 cells are zero.*--drop-zeros/)).toBe('0,0,0,2 0,3,0,0');
    expect((await named(file, { dropZeros: false })).matrix.values).toHaveLength(8);
    expect(await read(file, { dropZeros: true })).toBe('0,0,0,2 0,3,0,0');
    expect((await named(file, { dropZeros: true })).matrix.values).toHaveLength(2);
  });

  test('a wide table keeps its names, its last label and its wide integers', async () => {
    const columns = Array.from({ length: 30_000 }, (_, at) => at);
    const row = (first, id) => `${first},${columns.slice(1)},${id}\n`;
    const file = `${columns.map((at) => `f${at}`)},id\n${row('9007199254740993', 'p')}${row(-1, '"q\nr"')}`;
    const { matrix, rowNames, columnNames } = await named(file);
    expect([rowNames, columnNames.at(-1), matrix.columnCount]).toEqual([
      ['p', 'q\nr'],
      'f29999',
      30_000,
    ]);
    expect([0, 29_999, 30_000, 45_000].map((at) => matrix.values[at])).toEqual([
      2n ** 53n + 1n,
      29_999n,
      -1n,
      15_000n,
    ]);
  });

  // prettier-ignore
  test.each([
    ['id,a,b\np,1.5,\nq,2,3\n', 2, 'empty'],
    ['id,a,b\np,1.5,2\nq,NA,3\n', 3, /"NA" is not a finite number.*--skip-matrix-columns/],
    ['id,a,b\np,1.5,2\nq,2,3,4\n', 3, 'found 4 cells where the first row has 3'],
    ['id,a,b\np,1,5,2,5\nq,2,5,3,5\n', 2, 'quote any cell'],
    [',2.5,3,4\n5,6,7,8\n', 2, 'has an empty cell above it'],
    ['Source,Target,Type\n0,1,Undirected\n1,2,both\n', 3, 'no type of edge'],
    ['1.5,2,3,4\n5,6,7\n', 2, 'fill every empty cell'],
  ])('refuses %j', async (file, line, cause) => {
    await expectRefusal(matrixIn(file), { line, cause });
  });
});

describe('flags that cannot apply', () => {
  const MARKET = market('matrix coordinate real symmetric', '1 1 1', '1 1 2');

  test.each([
    [MARKET, { matrixAs: 'dense' }, '--matrix-as'],
    [MARKET, { entryColumns: ['1', '2'] }, '--entry-columns'],
    [MARKET, { undirected: false }, '--no-undirected'],
    ['row,col\n0,0\n', { rowLabels: true }, '--row-labels'],
    ['1.5,2\n3,4\n', { undirected: true }, '--undirected'],
    ['1.5,2\n3,4\n', { sizeLine: true }, '--size-line'],
  ])('are refused: %j, %j', async (file, options, cause) => {
    await expectRefusal(matrixIn(file, options), { cause });
  });

  test('are told, where scripts may have them', async () => {
    expect(await read(MARKET, { header: true }, /--header does not apply/)).toBe('2');
    expect(await read('1.5,2\n3,4\n', { indexBase: 1 }, /--index-base does not apply/)).toBe(
      '1.5,2 3,4',
    );
    expect(await read(MARKET, { indexBase: 1, decimal: 'point', header: false })).toBe('2');
  });
});
