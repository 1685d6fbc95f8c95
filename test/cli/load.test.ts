/** How a command's flags reach its several files. The product is plain, as only reading is at stake. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { loadBias } from '../../client/cli/bias.js';
import { loadMatrix, loadVectors } from '../../client/cli/load.js';
import { createProgram } from '../../client/cli/program.js';
import { terminal } from '../../client/cli/terminal.js';
import { spellFor } from '../../shared/spelling.js';
import { denseOf, listsOf, market, saved } from '../files/support/read.js';
import { temporaryDirectory } from '../support/files.js';

spellFor('command');

afterEach(() => vi.restoreAllMocks());

/** The outcome and all messages, which may name only flags that the command has. */
async function as(command, load) {
  const said = [];
  vi.spyOn(terminal, 'say').mockImplementation((message) => said.push(message));
  const outcome = await load().catch((error) => void said.push(error.message));
  const { options } = createProgram().commands.find((it) => it.name() === command);
  const named = said.join(' ').match(/(?<= )--[a-z-]+/g) ?? [];
  expect(options.map(({ long }) => long)).toEqual(expect.arrayContaining(named));
  return [outcome, said.join('\n')];
}

const multiply = (a, xs, flags = {}) =>
  as('multiply', async () => {
    const { matrix, columnNames, reading } = await loadMatrix(saved(a), {
      ...flags,
      withVectors: true,
    });
    const paths = [xs].flat().map((x) => saved(x));
    const { vectors } = await loadVectors(paths, matrix.columnCount, {
      ...flags,
      columnNames,
      reading,
    });
    const dot = (row, x) => row.reduce((sum, value, at) => sum + value * x[at], 0);
    return vectors.map((x) => denseOf(matrix).map((row) => dot(row, x))).join(' ');
  });

const EDGES = '0 2\n1 0\n2 1\n2 2\n';
const GERMAN = 'Zeile;Spalte;Wert\n0;0;0,5\n1;1;1\n';
const IDENTITY = market('matrix coordinate pattern general', '2 2 2', '1 1', '2 2');

// prettier-ignore
test.each([
  ["a message names the file's own flag", EDGES, '0\n1\n10\n100\n', {}, undefined, /--vector-header if/],
  ['that flag leaves the matrix alone', EDGES, '0\n1\n10\n100\n', { vectorHeader: true }, '100,1,110', /^$/],
  ['--header costs no edge', EDGES, '0\n1\n10\n100\n', { header: true }, '100,1,110', /--matrix-header/],
  ['--header costs no value', `0,1\n${EDGES.replaceAll(' ', ',')}`, '1\n10\n100\n', { header: true }, '100,1,110', /--vector-header/],
  ['--matrix-header leaves the vector alone', `0,1\n${EDGES.replaceAll(' ', ',')}`, '1\n10\n100\n', { matrixHeader: true }, '100,1,110', /^$/],
  ['--no-header leaves a line of words alone', '0,1\n1,0\n2,2\n', 'x\n1\n10\n100\n', { header: false }, '10,1,100', /^$/],
  ['--header for one of two vectors', IDENTITY, ['0\n5\n6\n', '7\n8\n'], { header: true }, '5,6 7,8', /read as values/],
  ['--decimal for the vector only', 'row,col,value\n0,0,1.125\n', '2,5\n', { decimal: 'comma' }, '2.8125', /^$/],
  ['--decimal for the matrix only', GERMAN, '2.5\n3\n', { decimal: 'comma' }, '1.25,3', /^$/],
  ['--decimal, perhaps for the matrix only', GERMAN, '1.126\n2\n', { decimal: 'comma' }, '563,2', /read as 1126.*--vector-decimal/],
  ['--matrix-decimal does not turn 1.125 into 1125', GERMAN, '1.125\n2.5\n', { matrixDecimal: 'comma' }, '0.5625,2.5', /^$/],
  ['a flag that applies to no file', IDENTITY, '[1, 2]', { decimal: 'comma' }, '1,2', /--decimal does not apply/],
  ['a length that speaks for a dense table', '0,5,1\n1,7,2\n', '1\n2\n3\n', {}, undefined, /3 values.*--matrix-as dense/],
  ['a length that speaks for row labels', '7,1.5,2\n8,3,4\n', '1\n2\n', {}, undefined, /--row-labels/],
  ['labels that would become a result', '1,1.5,2\n2,3,4\n3,0,1\n', '1\n1\n1\n', { transpose: true }, '6,4.5,7', /--skip-matrix-columns 1/],
  ['a shape that drops a result of the transpose', 'row,col,value\n2,0,5\n0,1,1\n1,1,1\n', '1\n1\n1\n', { transpose: true }, '5,2', /--shape 3x2/],
])('%s', async (_, a, x, flags, y, message) => {
  expect(await multiply(a, x, flags)).toEqual([y, expect.stringMatching(message)]);
});

test.each([
  '1\n2\n3\n4\n',
  '0\n1\n2\n3\n',
  '1,5\n2,5\n3,5\n',
  'a,b,c,d\n1,2,3,4\n5,6,7,8\n',
  'a,b,c\n1,2,3\n',
])('submit names only its own flags for %j', async (x) => {
  expect((await as('submit', () => loadVectors([saved(x)], 3, {})))[1]).not.toBe('');
});

test('names reach submit in a file of their own', async () => {
  const model = saved('class,a,b\nlow,1.5,2\nhigh,3,4\n');
  const names = join(temporaryDirectory(), 'names.json');
  const publish = (flags) =>
    as('publish', () => loadMatrix(model, { pattern: 'A.pattern', ...flags }));
  expect((await publish({}))[1]).toMatch(/in the order "a", "b".*--save-names/);
  expect((await publish({ saveNames: model }))[1]).toMatch('has another use');
  expect((await publish({ saveNames: names }))[1]).toBe('');
  await loadMatrix(model, { saveNames: names });

  const samples = saved('id,b,a\np,1,2\n', 'samples.csv');
  const submit = (length, flags) =>
    as('submit', async () => listsOf((await loadVectors([samples], length, flags)).vectors));
  expect(await submit(2, {})).toEqual([
    [[1, 2]],
    expect.stringMatching(/by position.*--matrix-names/),
  ]);
  expect(await submit(2, { matrixNames: names })).toEqual([[[2, 1]], '']);
  expect((await submit(3, { matrixNames: names }))[1]).toMatch(
    '2 column names, but the matrix has 3',
  );
  writeFileSync(names, '[]');
  expect((await submit(2, { matrixNames: names }))[1]).toMatch('no file of names');
});

test('a vector is called by its header, its label or its file', async () => {
  const paths = [
    saved('load\n1\n2\n'),
    saved('id,a,b\np,1,2\n'),
    saved('1\n2\n', 'x.txt'),
    saved('1 2 3\n5 4 6\n', 'X.txt'),
  ];
  const flags = { match: 'position' };
  expect((await loadVectors(paths, 2, flags)).names).toEqual([
    'load',
    'p',
    'x',
    'X-1',
    'X-2',
    'X-3',
  ]);
});

test.each([
  ['5\n7\n', [5, 7], /^$/],
  ['class,b\nhigh,7\nlow,5\n', [5, 7], /^$/],
  ['class,a,Intercept,b\nlow,1,5,2\nhigh,3,7,4\n', [5, 7], /^$/],
  ['0\n5\n7\n', undefined, /the matrix has 2 rows; give the bias/],
  ['class,b\nlow,5\nmid,7\n', undefined, /no value for the matrix's row "high"/],
  ['5 1 2\n7 3 4\n', undefined, /one vector, not 3/],
])('the bias %j', async (file, expected, message) => {
  const load = async () => [...(await loadBias(saved(file), 2, ['low', 'high'], {}))];
  expect(await as('publish', load)).toEqual([expected, expect.stringMatching(message)]);
});

test("a bias's name and labels are not taken for flags", async () => {
  const path = saved('name,b\nup,1\n"x; --y",2\n', 'a; --b.csv');
  await expect(loadBias(path, 2, ['up', 'v; --w'], {})).rejects.toThrow(
    `${path}: there is no value for the matrix's row "v; --w"; give the bias one plain number`,
  );
});
