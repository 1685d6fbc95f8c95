import { describe, expect, test } from 'vitest';
import { readNamedMatrix } from '../../../client/files/index.js';
import { spellFor } from '../../../shared/spelling.js';
import { product } from '../support/product.js';
import { saved } from '../support/read.js';

spellFor('command');

const quiet = (y) => ({ y, said: '' });
const LEVELS = 'region,sector,x\nS,farm,100\nS,mill,1000\nN,farm,1\nN,mill,10\n';

// prettier-ignore
test.each([
  ['a second column of labels', 'gene_id\tsymbol\ts1\ts2\nE1\tTP53\t1.5\t2\nE2\tMYC\t3\t4\n', 'gene,w\nMYC,10\nTP53,1\n', { transpose: true }, '31.5,42'],
  ['a column of codes for labels', 'symbol,entrez,s1,s2\nTP53,7157,1.5,2\nMYC,4609,3,4\n', 'gene,w\n4609,10\n7157,1\n', { transpose: true }, '31.5,42'],
  ['codes in the header', 'Code,Industry,11A,211,22\nf,Farms,1,2,4\ng,Gas,3,1,2\n', 'Code,x\n22,100\n11A,1\n211,10\n', {}, '421,213'],
  ['a header of numbers alone', '311,211,22\n1,2,4\n3,1,2\n', 'code,x\n22,100\n311,1\n211,10\n', {}, '421,213'],
  ['codes that are also the row labels', 'Code,11A,211,22\n11A,1,2,4\n211,3,1,2\n22,1,1,1\n', '1\n10\n100\n', {}, '421,213,111'],
  ["codes in a batch's header", ',311,211,22\np,1,2,4\n', 'who,22,311,211\ns,100,1,10\nt,1,0,0\n', {}, '421 4'],
  ['two levels', 'region,N,N,S,S\nsector,farm,mill,farm,mill\nco2,1,2,3,4\n', LEVELS, {}, '4321'],
  ['two levels in merged cells', ',N,,S,\n,farm,mill,farm,mill\nco2,1,2,3,4\n', LEVELS, {}, '4321'],
  ['two levels in the other order', 'sector,farm,mill,farm,mill\nregion,N,N,S,S\nco2,1,2,3,4\n', LEVELS, {}, '4321'],
  ["two levels over pandas' line of index names", 'region,,N,N,S,S\nsector,,farm,mill,farm,mill\nregion,sector,,,,\nN,farm,1,2,3,4\nN,mill,0,0,1,0\n', LEVELS, {}, '4321,100'],
  ['two levels in the rows', 'region,sector,co2,ch4\nN,farm,1,5\nN,mill,2,6\nS,farm,3,7\nS,mill,4,8\n', LEVELS, { transpose: true }, '4321,8765'],
  ['a level of years', 'region,N,N,S,S\nyear,2020,2021,2020,2021\nco2,1,2,3,4\n', 'region,year,x\nS,2020,100\nS,2021,1000\nN,2020,1\nN,2021,10\n', { matrixHeader: true }, '4321'],
  ["R's row numbers", 'a\tb\tc\n1\t1.5\t2\t3\n2\t4\t5\t6\n', '1\n10\n100\n', {}, '321.5,654'],
  ["R's row numbers after a filter", 'a b\n4 1 2\n9 3 4\n', 'n,w\nb,10\na,1\n', {}, '21,43'],
  ['two columns that could be indices', '"","age","dose"\n"1",40,2\n"2",61,1\n"3",29,4\n', '"","x"\n"dose",-1\n"age",2\n', {}, '78,121,54'],
])("the other operand's names settle %s", async (_, a, x, flags, y) => {
  expect(await product(a, x, flags)).toMatchObject(quiet(y));
});

test('an edge whose nodes the vector names is no header', async () => {
  const x = 'node,x\n3,100\n2,10\n5,0\n';
  const { y } = await product('2 3\n3 2\n5 3\n', x, { entryIds: 'names' });
  expect(y).toBe('100,10,100');
});

describe('entries with names', () => {
  const EDGES = 'north,south,100\nsouth,north,7\nnorth,south,50\nsouth,west,4\n';
  const RISK = 'account,risk\nwest,100\nnorth,1\nsouth,10\n';
  const NODES = ['north', 'south', 'west'];

  // prettier-ignore
  test.each([
    ['a header', `source,target,amount\n${EDGES}`, {}, '1500,407,0'],
    ['other words in the header', `payer,payee,eur\n${EDGES}`, {}, '1500,407,0'],
    ['no header', EDGES, {}, '1500,407,0'],
    ['blanks', EDGES.replaceAll(',', ' '), {}, '1500,407,0'],
    ['the target first', 'amount;to;from\n1,5;south;north\n4;west;south\n', {}, '15,400,0'],
    ['a date', 'date,from,to,amount\n2024-01-02,north,south,3\n2024-01-03,south,west,4\n', {}, '30,400,0'],
    ['a total', `source,target,amount\n${EDGES}Total,,161\n`, {}, '1500,407,0'],
    ['no weights', 'source,target\nnorth,south\nsouth,west\n', {}, '10,100,0'],
    ['neither weights nor a header', 'north south\nsouth west\n', {}, '10,100,0'],
    ['--undirected', 'north south\nsouth west\n', { undirected: true }, '10,101,10'],
    ["Gephi's types", 'Source,Target,Type\nnorth,south,Undirected\nsouth,west,Directed\n', {}, '10,101,0'],
    ['--transpose', `source,target,amount\n${EDGES}`, { transpose: true }, '70,150,40'],
  ])('of a graph, with %s', async (_, a, flags, y) => {
    expect(await product(a, RISK, flags)).toEqual({ ...quiet(y), rowNames: NODES, columnNames: NODES });
  });

  test('of two kinds have a list for each', async () => {
    const a = 'user,film,rating\nbo,Up,4\nann,Jaws,5\nbo,Jaws,1\n';
    expect(await product(a, 'film,x\nJaws,10\nUp,1\n')).toEqual({
      ...quiet('14,50'),
      rowNames: ['bo', 'ann'],
      columnNames: ['Up', 'Jaws'],
    });
    expect(await product(a, 'user,x\nann,10\nbo,1\n', { transpose: true })).toMatchObject(
      quiet('4,51'),
    );
  });

  test('may be numbers, quoted or not, which a flag says', async () => {
    const a = 'source,target,amount\n40021377,"10500912",5\n10500912,90071992547409931,2\n';
    const x = 'account,risk\n10500912,10\n90071992547409931,100\n40021377,1\n';
    expect((await product(a, x)).said).toMatch('--entry-ids names');
    expect(await product(a, x, { entryIds: 'names' })).toMatchObject(quiet('50,200,0'));
    const ratings = 'userId,movieId,rating\n7,3,4\n3,7,5\n7,9,1\n';
    expect(
      await product(ratings, 'movieId,x\n9,100\n7,10\n3,1\n', { entryIds: 'names' }),
    ).toMatchObject(quiet('104,50'));
  });

  test('take their list and its order from --matrix-names', async () => {
    const a = `source,target,amount\n${EDGES}`;
    const matrixNames = saved('\ufeffwest\r\neast\r\n"south"\r\nnorth\r\n\r\n');
    expect(await product(a, '100\n0\n10\n1\n', { matrixNames })).toMatchObject(
      quiet('0,0,407,1500'),
    );
    const short = await product(a, RISK, { matrixNames: saved('north\nsouth\n') });
    expect(short.said).toMatch(/line 5: "west" is not in --matrix-names/);
    const { rowNames } = await readNamedMatrix(saved(a), { matrixNames: NODES.toReversed() });
    expect(rowNames).toEqual(NODES.toReversed());
  });

  // prettier-ignore
  test.each([
    ['a vector without names', EDGES, '1\n10\n100\n', {}, /first appear.*--matrix-names/],
    ['an empty name', `${EDGES},west,1\n`, RISK, {}, /line 5: a name is empty/],
    ['a header in unknown words', 'follower,followee\nnorth,south\nsouth,west\n', RISK, {}, /read as a header/],
    ['numbers beside names', 'doc,word,count\n2,up,1\n1,up,3\n2,down,1\n', 'up,1\ndown,2\n', {}, /--entry-ids names/],
    ['an id and a name on each line', 'id,symbol,s1\nE1,TP53,1.5\nE2,MYC,3\n', '1\n', {}, /--matrix-as dense/],
    ['one name in two spellings', `${EDGES}North,west,1\n`, RISK, {}, /"north" and "North" are read as two names/],
    ['a base', EDGES, RISK, { indexBase: 1 }, /--index-base does not apply/],
    ['two weights for one edge', EDGES, RISK, { undirected: true }, /between "north" and "south"/],
  ])('tell of %s', async (_, a, x, flags, message) => {
    expect((await product(a, x, flags)).said).toMatch(message);
  });

  const withNodes = (first, second) =>
    `source;target;amount\nsouth;${first};2\nsouth;${second};3\n`;

  // prettier-ignore
  test.each([
    ['north', 'north.'], ['north', 'north,'], ['north', 'North!'], ['north', '“north”'],
    ['St. Gallen', 'St Gallen'], ['New York', 'New  York'], ['New York', 'New_York'],
  ])('doubt that %j and %j are two nodes', async (first, second) => {
    const a = saved(withNodes(first, second));
    await expect(readNamedMatrix(a, { strict: true })).rejects.toThrow(/are read as two names/);
    const { columnNames } = await readNamedMatrix(a, { strict: true, entryIds: 'names' });
    expect(columnNames).toEqual(['south', first, second]);
    const x = `name;x\nsouth;1\n${first};10\n`;
    expect(await product(withNodes(first, first), x)).toMatchObject(quiet('50,0'));
  });

  // prettier-ignore
  test.each([
    ['C', 'C++'], ['C', 'C#'], ['A+', 'A-'], ['x', "x'"], ['line 1.12', 'line 11.2'], ['?', '!'],
  ])('keep %j and %j apart without a doubt', async (first, second) => {
    const { columnNames } = await readNamedMatrix(saved(withNodes(first, second)), { strict: true });
    expect(columnNames).toEqual(['south', first, second]);
  });
});
