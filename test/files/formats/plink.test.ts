// Scores against PLINK's own, on files that it wrote. HE_SPMV_PLINK2 and HE_SPMV_PLINK1 name the programs.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cli } from '../../support/cli.js';
import { temporaryDirectory } from '../../support/files.js';
import { seeded } from '../../support/plain.js';

const { HE_SPMV_PLINK2: PLINK2, HE_SPMV_PLINK1: PLINK1 } = process.env;
/** PLINK takes allele frequencies only from 50 samples or more. */
const SAMPLES = Array.from({ length: 60 }, (_, at) => `p${at}`);
const ALLELES = ['A', 'C', 'G', 'T', 'AT'];

/** Genotypes and weights that overlap in part, with either allele as the effect allele. */
function cohort({ dosages = false, ids = ({ number }) => `rs${number}` } = {}) {
  const random = seeded(5);
  const cwd = temporaryDirectory();
  const write = (name, rows) =>
    writeFileSync(join(cwd, name), rows.map((row) => `${[row].flat().join('\t')}\n`).join(''));
  const variants = Array.from({ length: 40 }, (_, number) => {
    const first = random.integer(0, 4);
    const [ref, alt] = [ALLELES[first], ALLELES[(first + random.integer(1, 4)) % 5]];
    const chromosome = number < 34 ? 1 + (number >> 2) : number < 37 ? 'X' : 'MT';
    const variant = { number, chromosome, position: 5e6 + 100 * number, ref, alt };
    const [effect, other] = random.next() < 0.5 ? [ref, alt] : [alt, ref];
    return {
      ...variant,
      id: ids(variant),
      effect,
      other,
      weight: (random.next() - 0.5).toFixed(4),
    };
  });
  const call = ({ chromosome }, sample) => {
    const allele = () => random.integer(0, 1);
    if (chromosome === 'MT' || (chromosome === 'X' && sample % 2)) return String(allele());
    if (chromosome !== 'X' && random.next() < 0.05) return './.';
    const hard = `${allele()}/${allele()}`;
    return dosages && chromosome !== 'X' ? `${hard}:${(2 * random.next()).toFixed(3)}` : hard;
  };
  write('in.vcf', [
    '##fileformat=VCFv4.2',
    '##FORMAT=<ID=DS,Number=A,Type=Float,Description="Dosage">',
    [...'#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT'.split(' '), ...SAMPLES],
    ...variants
      .slice(3)
      .map((it) => [
        ...[it.chromosome, it.position, it.id, it.ref, it.alt, '.', '.', '.', 'GT:DS'],
        ...SAMPLES.map((_, sample) => call(it, sample)),
      ]),
  ]);
  write('in.psam', [['#IID', 'SEX'], ...SAMPLES.map((id, sample) => [id, sample % 2 ? 1 : 2])]);
  const scored = variants.filter(({ number }) => number % 7 !== 6).reverse();
  const columns = (...names) => scored.map((it) => names.map((name) => it[name]));
  write('plain.txt', columns('id', 'effect', 'weight'));
  const catalog = ['chr_name', 'chr_position', 'effect_allele', 'other_allele', 'effect_weight'];
  const placed = ['chromosome', 'position', 'effect', 'other', 'weight'];
  write('catalog.txt', ['#format_version=2.0', ['rsID', ...catalog], ...columns('id', ...placed)]);
  write('positions.txt', [catalog, ...columns(...placed)]);

  const run = (program, words) =>
    execFileSync(program, `${words} --threads 1 --memory 640 --out g`.split(' '), { cwd });
  run(PLINK2, `--vcf in.vcf ${dosages ? 'dosage=DS ' : ''}--psam in.psam --make-pgen`);
  run(PLINK2, '--pfile g --score plain.txt cols=scoresums');
  const lines = readFileSync(join(cwd, 'g.sscore'), 'utf8').trim().split('\n').slice(1);
  // PLINK prints six digits of a score, and exports four decimals of a dosage.
  const sums = lines.map((line) =>
    expect.closeTo(Number(line.split('\t').at(-1)), dosages ? 3 : 4),
  );
  const he = async (words) => {
    const ended = await cli(words.split(' '), { cwd, env: { HE_SPMV_STORE: 'store' } });
    expect(ended.status, ended.stderr).toBe(0);
    return ended;
  };
  const expectSums = ({ stdout }) => {
    const found = stdout.trim().split('\n').slice(-SAMPLES.length);
    expect(found.map((line) => Number(line.split(' ').at(-1)))).toEqual(sums);
  };
  return { run, he, expectSums };
}

const OF_GENOTYPES = '--strict --no-drop-zeros --missing-genotypes mean';
const OF_WEIGHTS = '--missing zero --match names';

describe.skipIf(!PLINK2)('a score equals that of plink2 --score', () => {
  const positional = ({ chromosome, position, ref, alt }) =>
    [chromosome, position, ref, alt].join(':');
  test.each([
    ['A', 'g.raw catalog.txt', {}],
    ['A', 'g.raw positions.txt', { ids: positional }],
    ['A include-alt', 'g.raw catalog.txt', { dosages: true }],
    ['A-transpose', 'g.traw plain.txt --transpose', {}],
    ['A-transpose', 'g.traw positions.txt --transpose', { dosages: true }],
  ])('after --export %s, with %s', async (format, files, options) => {
    const { run, he, expectSums } = cohort(options);
    run(PLINK2, `--pfile g --export ${format}`);
    const ended = await he(`multiply ${files} ${OF_GENOTYPES} ${OF_WEIGHTS}`);
    expectSums(ended);
    expect(ended.stderr).toMatch(/: 32 variants matched, [1-9]\d* flipped, 3 left out\n$/);
  });

  test.skipIf(!PLINK1).each([
    ['A', 'g.raw catalog.txt'],
    ['A-transpose', 'g.traw positions.txt --transpose'],
  ])("after PLINK 1.9's --recode %s", async (format, files) => {
    const { run, he, expectSums } = cohort();
    run(PLINK2, '--pfile g --make-bed');
    run(PLINK1, `--bfile g --recode ${format}`);
    expectSums(await he(`multiply ${files} ${OF_GENOTYPES} ${OF_WEIGHTS}`));
  });

  test('between two parties', async () => {
    const { run, he, expectSums } = cohort();
    run(PLINK2, '--pfile g --export A-transpose');
    const keyId = (await he('keygen --holder vector --numbers real --keys keys')).stdout.trim();
    await he(
      `publish g.traw --transpose --intercept --hide-pattern ${OF_GENOTYPES} --key-id ${keyId} --pattern p --save-names names`,
    );
    const files = '--pattern p --matrix-names names --keys keys --receipt receipt';
    await he(`submit positions.txt --strict ${OF_WEIGHTS} ${files}`);
    expectSums(await he(`result ${files}`));
  });
});
