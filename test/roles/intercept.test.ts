import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { inspect, inspectPattern, multiplyBatch, readNamedVectors } from '../../client/index.js';
import { expectRefusal, listsOf, saved, saying } from '../files/support/read.js';
import { cli } from '../support/cli.js';
import { temporaryDirectory } from '../support/files.js';
import { parties } from '../support/parties.js';
import { coo, KEY_SETS } from '../support/plain.js';

const matrix = coo(3, 2, [
  [0, 0, 3],
  [0, 1, -2],
  [2, 1, 7],
]);
const close = (values) => values.map((value) => expect.closeTo(value, 7));
const numbersIn = (y) => Array.from(y, Number);

test.each([
  ...KEY_SETS.map((keys, at) => [keys, { hidePattern: at % 3 === 0, vectorsPerJob: 2 }]),
  [{ numbers: 'integer', holder: 'vector', layout: 'paper' }, {}],
])(
  'each vector has its own intercept, beside a bias and after an update: %o',
  async (keys, more) => {
    const { publish, submit, result } = await parties(keys);
    await publish(matrix, { intercept: true, bias: [1, 2, 3], ...more });
    const vectors = [
      [5, -8],
      [1, 0],
    ];
    const ids = await submit(vectors, { intercepts: [100, -7] });
    expect(numbersIn(await result(ids[0]))).toEqual(close([132, 102, 47]));
    expect(numbersIn(await result(ids[1]))).toEqual(close([-3, -5, -4]));

    await publish({ ...matrix, values: [1, 1, 1] }, { update: true, bias: [0, 0, 9] });
    const [[withIntercept], [without]] = [
      await submit([[5, -8]], { intercepts: [4] }),
      await submit([[5, -8]]),
    ];
    expect(numbersIn(await result(withIntercept))).toEqual(close([1, 4, 5]));
    expect(numbersIn(await result(without))).toEqual(close([-3, 0, 1]));
  },
);

test('an intercept needs room, which only a first publish makes, and must keep the bound', async () => {
  const bounds = { maxRowSum: 8, maxVector: 100 };
  const { publish, submit, pattern } = await parties({
    numbers: 'integer',
    holder: 'matrix',
    ...bounds,
  });
  await publish(matrix);
  await expect(submit([[1, 1]], { intercepts: [2] })).rejects.toThrow(
    /publish with `intercept: true`/,
  );
  await expect(publish(matrix, { update: true, intercept: true })).rejects.toThrow(
    /`intercept: true`/,
  );

  await expect(publish({ ...matrix, values: [1, 1, 8] }, { intercept: true })).rejects.toThrow(
    /row 3: its magnitudes, and 1 for the intercept, add up to 9/,
  );
  await publish(matrix, { intercept: true });
  await expect(submit([[1, 1]], { intercepts: [101] })).rejects.toThrow(
    /its intercept: 101 exceeds/,
  );
  await expect(submit([[1, 1]], { intercepts: [1, 2] })).rejects.toThrow(/one for each vector/);
  await expect(submit([[1, 1, 1]])).rejects.toThrow(/3 entries, but the matrix has 2/);

  const described = { columns: 2, entries: 3, intercept: true };
  expect(await inspectPattern(pattern)).toMatchObject(described);
  expect(await inspect(matrix, { intercept: true })).toMatchObject(described);
  // Earlier releases would take the ones for a column of x, so they must refuse the file.
  expect(readFileSync(pattern).readUInt16LE(6)).toBe(3);
});

test('multiply makes room by itself, and warns where an intercept costs digits', async () => {
  const [y] = await multiplyBatch(matrix, [[5, -8]], { intercepts: [2n ** 55n + 1n] });
  expect([...y]).toEqual([32n, 1n, -55n].map((it) => it + 2n ** 55n));
  const said = [];
  await multiplyBatch(matrix, [[0.5, 1]], { intercepts: [1e9], onWarning: (it) => said.push(it) });
  expect(said).toEqual([expect.stringMatching(/intercept is over a million times/)]);
});

test('strict refuses a doubt about the values before anything is stored', async () => {
  const { publish, submit, store } = await parties({ numbers: 'real', holder: 'matrix' });
  await publish(matrix, { intercept: true, strict: true });
  const stored = () => readdirSync(dirname(store), { recursive: true });
  const before = stored();
  const twins = { receipt: join(dirname(store), 'receipt'), names: ['a', 'a'] };
  for (const [call, doubt] of [
    [() => submit([[0.5, 1]], { intercepts: [1e9], strict: true }), /intercept is over/],
    [
      () =>
        submit(
          [
            [1, 2],
            [3, 4],
          ],
          { ...twins, strict: true },
        ),
      /both called "a"/,
    ],
    [() => publish(coo(3, 2, [[0, 0, 1]]), { update: true, strict: true }), /1 of the 3 entries/],
    [() => publish([[1e-9, 0]], { intercept: true, strict: true }), /under a millionth/],
  ]) {
    await expect(call()).rejects.toThrow(doubt);
  }
  expect(stored()).toEqual(before);
});

test('the commands carry an intercept and unlisted columns between two parties', async () => {
  const cwd = temporaryDirectory();
  writeFileSync(join(cwd, 'A.csv'), 'id,age,dose,sex\np1,40,2,1\np2,61,3,2\n');
  writeFileSync(join(cwd, 'x.csv'), '"","x"\n"(Intercept)",10\n"dose",-1\n"age",2\n');
  const he = (words) => cli(words.split(' '), { cwd, env: { HE_SPMV_STORE: 'store' } });
  const keyId = (await he('keygen --holder vector --numbers integer --keys keys')).stdout.trim();
  const publish = `publish A.csv --key-id ${keyId} --pattern p --save-names names`;
  const submit =
    'submit x.csv --strict --missing zero --pattern p --matrix-names names --keys keys';
  await he(publish);
  expect(await he(submit)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/--intercept/),
  });
  await he(`${publish} --intercept`);
  const id = (await he(submit)).stdout.trim();
  expect((await he(`result ${id} --pattern p --keys keys`)).stdout).toBe('88\n129\n');
});

describe('in a file', () => {
  const columnNames = ['age', 'dose'];
  const read = async (text, options) => {
    const { vectors, intercepts } = await readNamedVectors(saved(text), {
      intercept: true,
      ...options,
    });
    return listsOf([...vectors, intercepts ?? []]);
  };

  // prettier-ignore
  test.each([
    [',0\nconst,10\ndose,2\nage,1\n', { columnNames }, [[1, 2], [10]]],
    ['model,dose,Intercept,age\na,2,10,1\nb,4,20,3\n', { columnNames }, [[1, 2], [3, 4], [10, 20]]],
    ['{"age": [1], "_cons": [10], "dose": [2]}', { columnNames }, [[1, 2], [10]]],
    ['(Intercept) 10\nage 1\ndose 2\n', { length: 2 }, [[1, 2], [10]]],
    ['const,10\nage,1\n', { columnNames: ['age', 'const'] }, [[1, 10], []]],
    ['const,10\nage,1\n', { length: 2 }, [[10, 1], []]],
    ['term,w\nconst,10\ndose,2\n', { columnNames, missing: 'zero' }, [[0, 2], [10]]],
    ['term,w\nd,9007199254740993\nb,2\n', { columnNames: [...'abcde'], missing: 'zero' }, [[0n, 2n, 0n, 9007199254740993n, 0n], []]],
    ['id,d,b\np,1,2\nq,3,4\n', { columnNames: [...'abcde'], missing: 'zero' }, [[0, 2, 0, 1, 0], [0, 4, 0, 3, 0], []]],
    ['index,w\n3,7\n0,5\n', { length: 5, missing: 'zero' }, [[5, 0, 0, 7, 0], []]],
  ])('%j with %j', async (text, options, expected) => {
    expect(await saying(read, text, options)).toEqual(expected);
  });

  test('it is never dropped in silence, nor made of a column of ones', async () => {
    const text = 'const,10\nage,1\ndose,2\n';
    const unasked = await saying(
      read,
      text,
      { columnNames, intercept: false },
      /left out: "const"/,
    );
    expect(unasked).toEqual([[1, 2], []]);
    const samples = 'id,const,age,dose\na,1,1,2\nb,1,3,4\n';
    expect(await saying(read, samples, { columnNames }, /column of ones/)).toEqual([
      [1, 2],
      [3, 4],
      [],
    ]);
  });

  test.each([
    ['const,1\nIntercept,2\nage,1\ndose,2\n', { columnNames }, /keep one/],
    ['term,w\nconst,1\nage,1\n', { columnNames }, /"dose".*`missing: "zero"`/],
    ['term,w\nage,1\nage,2\n', { columnNames, missing: 'zero' }, /"age" is used more than once/],
    ['index,w\n1,7\n3,5\n', { length: 5, missing: 'zero' }, /from 0 or from 1/],
    ['7\n5\n', { length: 5, missing: 'zero' }, /2 values/],
  ])('%j is refused', async (text, options, cause) => {
    await expectRefusal(read(text, options), { cause });
  });
});
