// Whole jobs through the built command, whose engine the environment chooses.
import { cpSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { execFileSync, spawnSync } from 'node:child_process';
import { join, resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cli } from '../support/cli.js';
import { marketText, temporaryDirectory } from '../support/files.js';
import { expectRightAs, KEY_SETS, seeded, withRowLengths } from '../support/plain.js';
import { NATIVE } from './support/engines.js';

const SEAL = { HE_SPMV_ENGINE: 'seal' };
const FASTEST = { HE_SPMV_ENGINE: 'native', HE_SPMV_SIMD: '' };
const PORTABLE = { HE_SPMV_ENGINE: 'native', HE_SPMV_SIMD: 'none' };
const EXAMPLE = [resolve('examples/A.mtx'), resolve('examples/x.txt')];

describe.skipIf(NATIVE.length === 0).each(KEY_SETS)('$numbers, key at $holder', (keySet) => {
  const { numbers, holder } = keySet;
  // The key holder uploads on one engine and decrypts on the other.
  const [matrixOwner, vectorOwner, other] =
    (numbers === 'real') === (holder === 'matrix')
      ? [SEAL, FASTEST, PORTABLE]
      : [PORTABLE, SEAL, FASTEST];

  test('each party uses an engine of its own, and either finishes what the other began', async () => {
    const cwd = temporaryDirectory();
    const random = seeded(16);
    const values = (length) =>
      numbers === 'real' ? random.reals(length) : random.integers(length, 99);
    const lengths = [...Array(64).fill(200), ...Array(5000).fill(2)];
    const matrix = withRowLengths(lengths, 200, random, () => values(1)[0]);
    const x = values(200);
    writeFileSync(join(cwd, 'A.mtx'), marketText(matrix));
    writeFileSync(join(cwd, 'x.txt'), x.join('\n'));
    const run = async (env, line) => {
      const words = [...line.trim().split(/ +/), '--store', 'store'];
      const { status, stdout, stderr } = await cli(words, { cwd, env });
      expect(status, stderr).toBe(0);
      return stdout.trim();
    };
    const keys = (owner) => (owner === holder ? '--keys keys' : '');

    const key = await run(other, `keygen --holder ${holder} --numbers ${numbers} --keys keys`);
    await run(matrixOwner, `publish A.mtx --key-id ${key} --pattern p ${keys('matrix')}`);
    const job = await run(vectorOwner, `submit x.txt --pattern p ${keys('vector')}`);

    const [partials, results] = ['partials', 'results'].map((it) => join(cwd, 'store', it, job));
    const chunks = readdirSync(join(partials, 'chunks'), { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map((entry) => join(entry.parentPath, entry.name));
    expect(chunks.length).toBeGreaterThan(1);
    const lost = readFileSync(chunks[0]);
    for (const path of [results, join(partials, 'groups'), chunks[0]]) {
      rmSync(path, { recursive: true, force: true });
    }
    await run(matrixOwner, `retry ${job}`);
    expect(readFileSync(chunks[0]).equals(lost)).toBe(true);

    const keyHolder = holder === 'matrix' ? vectorOwner : matrixOwner;
    const lines = (await run(keyHolder, `result ${job} --pattern p --keys keys`)).split('\n');
    const y = numbers === 'real' ? Float64Array.from(lines) : BigInt64Array.from(lines);
    expectRightAs(keySet, y, matrix, x);
  });
});

describe('the choice of an engine', () => {
  async function engineUnder(env, ...flags) {
    const cwd = temporaryDirectory();
    const { stdout } = await cli(['multiply', ...EXAMPLE, '--stats', 's.json', ...flags], {
      cwd,
      env,
    });
    expect(stdout).toBe('-20\n290\n-200\n');
    return JSON.parse(readFileSync(join(cwd, 's.json'), 'utf8')).engine;
  }

  test('is the fastest that loads, and --stats and inspect name it', async () => {
    const env = { HE_SPMV_ENGINE: '', HE_SPMV_SIMD: '' };
    const expected = NATIVE.length > 0 ? `native ${NATIVE[0].name}` : 'seal';
    expect(await engineUnder(env)).toBe(expected);
    const { stdout } = await cli(['inspect', EXAMPLE[0]], { env });
    expect(stdout).toMatch(new RegExp(`^  engine +${expected}\\b`, 'm'));
  });

  test("is SEAL on request, and for the paper's layout", async () => {
    expect(await engineUnder(SEAL)).toBe('seal');
    expect(await engineUnder({}, '--layout', 'paper')).toBe('seal');
  });

  test.skipIf(NATIVE.length === 0)('uses no more than HE_SPMV_SIMD allows', async () => {
    expect(await engineUnder(PORTABLE)).toBe('native portable');
    const best = NATIVE.find(({ name }) => name !== 'avx512').name;
    expect(await engineUnder({ ...FASTEST, HE_SPMV_SIMD: 'avx2' })).toBe(`native ${best}`);
  });

  test.each(['HE_SPMV_ENGINE', 'HE_SPMV_SIMD'])('refuses an unknown %s', async (name) => {
    expect(await cli(['multiply', ...EXAMPLE], { env: { [name]: 'fast' } })).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringContaining(`${name} is "fast"; set it to`),
    });
  });

  test.each([
    ['is for another platform', 'plan9-mips.node'],
    ['does not load', `${process.platform}-${process.arch}.node`],
  ])("falls back on SEAL if the package's engine %s, unless native is required", (_, file) => {
    const root = temporaryDirectory();
    const filter = (path) => !/dist.(lambda|types|engine.)/.test(path);
    cpSync('dist', join(root, 'dist'), { recursive: true, filter });
    cpSync('package.json', join(root, 'package.json'));
    cpSync('LICENSE', join(root, 'dist/engine', file));
    symlinkSync(resolve('node_modules'), join(root, 'node_modules'), 'junction');
    const words = [join(root, 'dist/cli.js'), 'multiply', ...EXAMPLE, '--stats', 's.json'];
    const under = (HE_SPMV_ENGINE) => ({
      cwd: root,
      env: { ...process.env, HE_SPMV_ENGINE },
      encoding: 'utf8',
    });

    expect(execFileSync(process.execPath, words, under(''))).toBe('-20\n290\n-200\n');
    expect(JSON.parse(readFileSync(join(root, 's.json'), 'utf8')).engine).toBe('seal');
    expect(spawnSync(process.execPath, words, under('native'))).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('the native engine does not load'),
    });
  });
});
