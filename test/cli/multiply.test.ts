import { existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readVectors } from '../../client/index.js';
import { cli } from '../support/cli.js';
import { expectClose } from '../support/close.js';
import { marketText, temporaryDirectory } from '../support/files.js';
import { coo } from '../support/plain.js';

/** y is -20, 0 and 290. */
function workspace(files = {}) {
  const cwd = temporaryDirectory();
  const matrix = marketText(
    coo(3, 3, [
      [0, 0, 4],
      [0, 2, -2],
      [2, 1, 13],
      [2, 2, 1],
    ]),
  );
  for (const [name, text] of Object.entries({
    'A.mtx': matrix,
    'x.txt': '10\n20\n30\n',
    ...files,
  })) {
    writeFileSync(join(cwd, name), text);
  }
  const run = (line, options = {}) => cli(line.split(' '), { cwd, ...options });
  return { cwd, run, read: (name) => readFileSync(join(cwd, name), 'utf8') };
}

test('standard output carries y alone, and no temporary file stays', async () => {
  const TMPDIR = temporaryDirectory();
  expect(await workspace().run('multiply A.mtx x.txt', { env: { TMPDIR } })).toEqual({
    status: 0,
    stdout: '-20\n0\n290\n',
    stderr: '',
  });
  expect(readdirSync(TMPDIR)).toEqual([]);
});

test('a batch from files, columns and standard input gives one column each', async () => {
  const { run } = workspace({ 'two.csv': 'a,b\n1,0\n0,1\n0,0\n' });
  const { stdout } = await run('multiply A.mtx x.txt two.csv - --threads 2', {
    input: '0\n0\n0.5\n',
  });
  expectClose(stdout, '-20 4 0 -1\n0 0 0 0\n290 0 13 0.5\n', 14 * 30);
});

test('-o writes by extension, and through a link', async () => {
  const { run, cwd, read } = workspace({ 'old.json': '[]' });
  symlinkSync('old.json', join(cwd, 'y.json'));
  expect(await run('multiply A.mtx x.txt -o y.json')).toMatchObject({ status: 0, stdout: '' });
  expect(JSON.parse(read('old.json'))).toEqual([-20, 0, 290]);
  await run('multiply A.mtx x.txt -o y.npy');
  expect([...(await readVectors(join(cwd, 'y.npy')))[0]]).toEqual([-20, 0, 290]);
});

const MODEL = 'class,age,=dose,bmi\nlow,1,0,-2\n"high, sure",3,10,1\n';
const SAMPLES = 'id,bmi,age,=dose\n907,1,2,3\n=1+1,4,5,6\n"a ""b""",0,1,0\n';

test('a labelled model and samples in rows give named results', async () => {
  const { run, read } = workspace({ 'model.csv': MODEL, 'samples.csv': SAMPLES });
  const line = 'multiply model.csv samples.csv --names --results-in rows -o y.csv';
  expect(await run(line)).toEqual({ status: 0, stdout: '', stderr: '' });
  expect(read('y.csv')).toBe(`name,low,"high, sure"\n907,0,37\n'=1+1,-3,79\n"a ""b""",1,3\n`);
});

test('--transpose takes the names along', async () => {
  const { run } = workspace({ 'model.csv': MODEL, 'w.csv': 'k,w\n"high, sure",1\nlow,100\n' });
  expect(await run('multiply model.csv w.csv --transpose --names')).toEqual({
    status: 0,
    stdout: "name w\nage 103\n'=dose 10\nbmi -199\n",
    stderr: '',
  });
});

test('inspect shows how it read a table, and saves its names', async () => {
  const { run, read } = workspace({ 'model.csv': MODEL, 'g.txt': '# undirected\n0 3\n' });
  const { stdout } = await run('inspect g.txt --shape 5x5');
  expect(stdout).toMatch(/file shape +5 × 5 \(by a flag\)\n +mirrored +yes.* \(from the file\)/);
  const { reading } = JSON.parse(
    (await run('inspect model.csv --json --save-names n.json')).stdout,
  );
  expect(reading).toMatchObject({ matrixAs: { value: 'dense' }, rowLabels: { value: 'class' } });
  expect(JSON.parse(read('n.json')).columnNames).toEqual(['age', '=dose', 'bmi']);
});

test('--stats counts what ran', async () => {
  const { run, read } = workspace();
  await run('multiply A.mtx x.txt --layout paper --stats stats.json');
  const stats = JSON.parse(read('stats.json'));
  expect(stats).toMatchObject({
    threads: 1,
    parameters: { scheme: 'bfv', degree: 8192, moduli: [60, 40, 40, 60] },
    operations: { encryptions: 2, multiplications: 1, rotations: 1, masks: 1, decryptions: 1 },
  });
  for (const phase of [
    'read',
    'plan',
    'keys',
    'encryptMatrix',
    'encryptVector',
    'evaluate',
    'decrypt',
  ]) {
    expect(stats.milliseconds[phase]).toBeGreaterThan(0);
  }
  // Three limbs of 8192 words: two polynomials, or one and a seed.
  expect(stats.bytes.vectorOwner.bytesWritten / (3 * 8192 * 8)).toBeCloseTo(2, 1);
  expect(stats.bytes.matrixOwner.bytesWritten / (3 * 8192 * 8)).toBeCloseTo(1, 1);
});

test('the paper layout has the published t for small data', async () => {
  const { run, read } = workspace();
  await run('multiply A.mtx x.txt --layout paper --stats stats.json');
  expect(JSON.parse(read('stats.json')).parameters.plainModulus).toBe('65537');
});

test.each([
  ['multiply A.mtx short.txt -o y.txt', /short\.txt.*3/],
  ['multiply bad.mtx x.txt -o y.txt', /bad\.mtx, line 3: column 9/],
  ['multiply A.mtx huge.txt -o y.txt', /--numbers real/],
  ['multiply missing.mtx x.txt -o y.txt', /missing\.mtx: no such file/],
  ['multiply A.mtx x.txt -o nowhere/y.txt', /nowhere\/y\.txt: no such file/],
  ['multiply A.mtx x.txt -o ./x.txt', /x\.txt is given twice/],
  ['multiply A.mtx x.txt -o y.txt --stats y.txt', /y\.txt is given twice/],
  ['multiply A.mtx x.txt --stats -', /standard output carries y/],
  ['multiply A.mtx x.txt -o y.xlsx', /no \.xlsx files/],
  ['multiply A.mtx x.txt --names -o y.npy', /holds no names/],
  ['multiply - -', /standard input can be read once/],
  ['multiply A.mtx x.txt --threads 0', /threads must be a whole number/],
  ['multiply A.mtx x.txt --layout dense', /packed, paper/],
  ['multiply A.mtx', /missing required argument/],
  ['multiple', /Did you mean multiply/],
])('%s is refused with exit code 2 and writes nothing', async (line, message) => {
  const { run, cwd, read } = workspace({
    'short.txt': '1\n2\n',
    'huge.txt': '1\n1e17\n1\n',
    'bad.mtx': '%%MatrixMarket matrix coordinate real general\n3 3 1\n1 9 1\n',
  });
  expect(await run(line)).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringMatching(message),
  });
  expect(existsSync(join(cwd, 'y.txt'))).toBe(false);
  expect(read('x.txt')).toBe('10\n20\n30\n');
});

test.each(['multiply', 'inspect', 'keygen', 'publish', 'submit', 'status', 'result', 'retry'])(
  "%s has help, whose example uses only the command's own flags",
  async (command) => {
    const { status, stdout } = await cli([command, '--help']);
    expect(status).toBe(0);
    const [usage, example] = stdout.split('Example:');
    expect(example).toContain(`he-spmv ${command} `);
    for (const flag of example.match(/(?<= )-[\w-]+/g))
      expect(usage).toMatch(new RegExp(`\\s${flag}\\b`));
  },
);
