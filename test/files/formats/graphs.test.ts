import { expect, test } from 'vitest';
import { readNamedMatrix } from '../../../client/files/index.js';
import { spellFor } from '../../../shared/spelling.js';
import { expectRefusal, matrixIn, saved, saying, vectorsIn } from '../support/read.js';

spellFor('command');

const read = async (file, options = {}, ...said) =>
  (await saying(matrixIn, file, options, ...said)).join(' ');

// prettier-ignore
test.each([
  ['Pajek edges', '*Network g\n*Vertices 3\n1 "a b" 0.1 0.2\n*Edges\n1 2 2.5 c Blue\n', {}, '0,2.5,0 2.5,0,0 0,0,0'],
  ['Pajek arcs and edges', '% note\n*vertices 3\n*arcs\n1 2\n*edges\n2 3 4\n3 2 4\n', {}, '0,1,0 0,0,4 0,4,0'],
  ['Pajek lists', '*Vertices 3\n*Arcslist\n1 2 3\n', {}, '0,1,1 0,0,0 0,0,0'],
  ['Pajek without edges', '*Vertices 2\n*Edges\n', {}, '0,0 0,0'],
  ['networkx without weights', '0 1 {}\n2 0 {}\n', {}, '0,1,0 0,0,0 1,0,0'],
  ['networkx with some weights', "0 1 {'a': {'weight': 9}, 'b': \"'weight': 8\", 'weight': np.float64(-2.5)}\n1 0 {}\n", {}, '0,-2.5 1,0'],
  ['networkx, undirected', "0,1,{'weight': 1e3}\n", { undirected: true }, '0,1000 1000,0'],
  ['another attribute', "0 1 {'km': 4}\n", { entryColumns: ['1', '2', 'km'] }, '0,4 0,0'],
])('reads %s', async (_, file, options, expected) => {
  expect(await read(file, options)).toBe(expected);
});

test('an attribute that may be the weight is told', async () => {
  expect(await read("0 1 {'km': 4}\n", {}, /--entry-columns 1,2,km/)).toBe('0,1 0,0');
});

test("Pajek's labels are the names", async () => {
  const { rowNames } = await readNamedMatrix(
    saved('*Vertices 2\n2 Chur\n1 "St. Gallen"\n*Arcs\n1 2\n'),
  );
  expect(rowNames).toEqual(['St. Gallen', 'Chur']);
});

// prettier-ignore
test.each([
  ['*Vertices 2\n*Matrix\n0 1\n1 0\n', 2, '"*Matrix" is not read'],
  ['*Vertices 2\n*Arcs\n1 3\n', 3, 'column 3 is outside'],
  ['*Vertices 2\n*Arcs\n1 2 1,5\n', 3, '"1,5" is not a number'],
  ["0 1 {'weight': nan}\n", 1, 'not a finite number'],
  ['0 1 {}\n1 2\n', 2, 'not two nodes and their attributes'],
  ["n1 n2 {'weight': 2}\n", 1, 'named nodes'],
  ['title   key\n 3 1 1 1\nrsa   2 2 2 0\n(3I2) (2I2) (2E9.2)\n 1 2 3\n', undefined, /Harwell.*hb_read/],
  ['+1 qid:3 1:0.5 4:1\n-1 qid:3 2:1e-2\n', undefined, /svmlight.*load_svmlight_file/],
  ['c roads\np sp 2 1\na 1 2 5\n', undefined, 'DIMACS'],
  ['#\n# GMT Thu Dec  3 10:00:00 2026\n# \n0 1 2\n1 2 3\n', undefined, 'write_edgelist'],
  ['graph [\n node [\n id 0\n ]\n]\n', undefined, 'read_gml'],
])('refuses %j', async (file, line, cause) => {
  await expectRefusal(matrixIn(file), { line, cause });
});

test('times of day are labels, not svmlight', async () => {
  expect(await vectorsIn('09:00 5\n09:30 6\n', { length: 2 })).toEqual([[5, 6]]);
});
