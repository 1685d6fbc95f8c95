import { describe, expect, test } from 'vitest';
import { readNamedMatrix, readNamedVectors, readVectors } from '../../../client/index.js';
import { spellFor } from '../../../shared/spelling.js';
import { denseOf, expectRefusal, listsOf, saved, saying } from '../support/read.js';

spellFor('command');

const tabbed = (...lines) => `${lines.join('\n').replaceAll(' ', '\t')}\n`;
const PEDIGREE = 'FID IID PAT MAT SEX PHENOTYPE';
const raw = (names, ...rows) =>
  [`${PEDIGREE} ${names}`, ...rows.map((row, at) => `0 p${at} 0 0 0 -9 ${row}`), ''].join('\n');
const traw = (...rows) => tabbed('CHR SNP (C)M POS COUNTED ALT 0_p0 0_p1', ...rows);
const CATALOG = 'rsID effect_allele other_allele effect_weight';

/** Two people have 0 and 1 copies of A at rs1, and 2 and 1 copies of G at rs2. */
const RAW = raw('rs1_A rs2_T', '0 0', '1 1');
const BOTH = raw('rs1_A(/C) rs2_T(/G)', '0 0', '1 1');
const TRAW = traw('1 rs1 0 100 A C 0 1', '23 rs2 0 200 T G 0 1');
const Y = [[20, 11]];

/** The scores, multiplied out in the clear from what the readers give. */
const scoresWith = (genotypes) => async (weights, options) => {
  const read = await readNamedMatrix(saved(genotypes), { dropZeros: false, ...options });
  const dense = denseOf(read.matrix);
  const rows = read.rowVariants ? dense[0].map((_, at) => dense.map((row) => row[at])) : dense;
  const { vectors, intercepts } = await readNamedVectors(saved(weights), {
    columnNames: read.rowVariants ? read.rowNames : read.columnNames,
    columnVariants: read.rowVariants ?? read.columnVariants,
    intercept: true,
    ...options,
  });
  return listsOf(vectors).map((x, score) =>
    rows.map((row) => row.reduce((sum, d, at) => sum + d * x[at], intercepts?.[score] ?? 0)),
  );
};

// prettier-ignore
describe('a score', () => {
  test.each([
    ['from the Catalog', RAW, tabbed('#pgs_id=1', `${CATALOG} allelefrequency_effect`, 'rs2 G T 10 0.3', 'rs1 A C 1')],
    ['for plink --score', BOTH, 'rs2 G 10\nrs1 A 1\n'],
    ['in lower case, from a spreadsheet', BOTH, 'Weights\n\nSNP;A1;BETA\nRS2;g;10,0\nrs1;a;1\n'],
    ['with the effect allele after the others', RAW, tabbed('#CHROM POS ID REF ALT A1 BETA', '1 100 rs1 C A A 1', '23 200 rs2 G T G 10')],
    ['with titles in words', RAW, 'RsID,Chr name,Effect allele,Other allele,Effect weight\nrs1,1,A,C,1\nrs2,5,G,T,10\n'],
    ['beside a column of strands', BOTH, 'SNP strand A1 BETA\nrs1 - A 1\nrs2 - G 10\n'],
    ['saved by pandas', BOTH, ',SNP,BETA,A1\n0,rs1,1,A\n1,rs2,10,G\n'],
    ['saved by R', BOTH, '"SNP" "A1" "BETA"\n"1" "rs1" "A" 1\n"2" "rs2" "G" 10\n'],
    ['by position', TRAW, tabbed('chr_name chr_position effect_allele effect_weight', 'chrX 200 G 10', '1 100 A 1')],
    ['by harmonised position', TRAW, tabbed('chr_name chr_position effect_allele effect_weight hm_rsID hm_chr hm_pos', '1 200 G 10  X 200', '1 7 A 1  1 100')],
    ['by harmonised rsID', BOTH, tabbed('rsID effect_allele effect_weight hm_rsID', 'rs9 G 10 rs2', ' A 1 rs1')],
    ['by ids that hold places', raw('1:100:C:A_A chrX_200_T_G_T', '0 0', '1 1'), 'X:200 G 10\nchr1:100 A 1\n'],
    ["with PLINK's own ids and codes", raw('m1_A(/B) m2_A(/B)', '0 0', '1 1'), 'm2 B 10\nm1 A 1\n'],
    ['with alleles as digits', raw('m1_1(/2) m2_1(/2)', '0 0', '1 1'), 'm2 2 10\nm1 1 1\n'],
    ['on a table that kept the names of a .raw file', 'id,rs1_A,rs2_T\na,0,0\nb,1,1\n', tabbed(CATALOG, 'rs2 G T 10', 'rs1 A C 1')],
    ['with a weight for each allele', BOTH, 'rs1 A 6\nrs1 C 5\nrs2 G 5\nrs2 T -5\n'],
    ['on a site that is split', traw('1 . 0 100 A C 0 1', '1 . 0 100 G C 2 1'), tabbed('chr_name chr_position effect_allele other_allele effect_weight', '1 100 G C 10', '1 100 A C 1')],
    ['on MT, which has one copy', traw('1 rs1 0 100 A C 0 1', '26 rs2 0 200 T G 0 1'), 'rs2 G 20\nrs1 A 1\n'],
  ])('%s', async (_, genotypes, weights) => {
    expect(await saying(scoresWith(genotypes), weights)).toEqual(Y);
  });

  test.each([
    ['an unchecked flip', RAW, 'rs2 G 10\nrs1 A 1\n', /"rs2" is flipped.*include-alt/, { trustAlleles: true }],
    ['genotypes without alleles', 'id,rs2,rs1\na,2,0\nb,1,1\n', 'rs1 A 1\nrs2 G 10\n', /taken to count the effect allele/, { trustAlleles: true }],
    ['a variant without genotypes', BOTH, 'rs2 G 10\nrs7 A 3\nrs1 A 1\n', /1 of the 3 variants.*"rs7".*--match names/, { match: 'names' }],
    ['genotypes without a weight', raw('rs1_A rs5_C rs2_G', '0 2 2', '1 2 1'), 'rs2 G 10\nrs1 A 1\n', /"rs5".*--missing zero/, { missing: 'zero' }],
    ['weights without alleles', raw('rs1_A rs2_G', '0 2', '1 1'), 'rs2,10\nrs1,1\n', /taken to count the effect allele/, { trustAlleles: true }],
    ['REF and ALT', RAW, 'ID REF ALT BETA\nrs1 C A 1\nrs2 T G 10\n', /--score-columns 1,3,4/, { scoreColumns: ['ID', 'ALT', 'BETA'] }],
    ['two untitled alleles', RAW, '1 rs2 200 G T 10\n1 rs1 100 A C 1\n', /--score-columns 2,4,6/, { scoreColumns: ['2', '4', '6'] }],
    ['other ids, whose alleles still count', BOTH, 'rs8 A 1\nrs9 G 10\n', /go by position/, { match: 'position' }],
    ['a missing genotype', raw('rs1_A rs2_G', 'NA 2', '1 1'), 'rs1 A 1\nrs2 G 10\n', /1 genotype is missing/, { missingGenotypes: 'mean' }, [[21, 11]]],
  ])('is in doubt over %s', async (_, genotypes, weights, doubt, flag, y = Y) => {
    const scores = scoresWith(genotypes);
    expect(await saying(scores, weights, {}, doubt)).toEqual(y);
    await expectRefusal(scores(weights, { strict: true }), { cause: doubt });
    expect(await saying(scores, weights, { ...flag, strict: true })).toEqual(y);
  });

  test.each([
    ...['is_dominant', 'is_recessive', 'is_interaction', 'is_haplotype'].map((mark) => [mark, RAW, tabbed(`${CATALOG} ${mark}`, 'rs1 A C 1 False', 'rs2 G T 1 True'), 3, new RegExp(`"rs2" is not additive.*${mark}`)]),
    ['effect_type', RAW, tabbed(`${CATALOG} effect_type`, 'rs1 A C 1 recessive'), 2, /"rs1".*recessive/],
    ['weights by dosage', RAW, tabbed('rsID effect_allele dosage_0_weight dosage_1_weight dosage_2_weight', 'rs1 A 0 1 3'), 2, /"rs1".*dosage_0_weight/],
    ['the other strand', RAW, tabbed(CATALOG, 'rs2 G T 1', 'rs1 T G 1'), 3, /"rs1" fit neither way.*--skip-mismatches/],
    ['another second allele', BOTH, tabbed(CATALOG, 'rs2 G T 1', 'rs1 A G 1'), 3, /"rs1" fit neither way/],
    ['an empty allele', BOTH, tabbed(CATALOG, 'rs2 G T 1', 'rs1  A 1'), 3, /"rs1" fit neither way/],
    ['a third allele', traw('1 rs1 0 100 A C,G 0 1'), 'rs1 C 1\n', 1, /"rs1" fit neither way/],
    ['an allele that PLINK 1 does not name', raw('rs1_0', '0', '0'), tabbed(CATALOG, 'rs1 A C 1'), 2, /include-alt/],
    ['chromosome Y', traw('24 rs1 0 100 A C 0 2'), 'rs1 A 1\n', 1, /"rs1" is on chromosome Y/],
    ['a repeated weight', BOTH, 'rs1 A 1\nrs2 G 1\nrs1 A 2\n', 3, /"rs1" already has a weight on line 1/],
    ['a weight of NA', BOTH, 'rs1 A NA\nrs2 G 1\n', 1, /NA/],
    ['a short line', BOTH, 'rs1 A 1\nrs2 1\nrs3 A 1\n', 2, /2 cells/],
    ['an ambiguous site', traw('1 . 0 100 A C 0 1', '1 . 0 100 A G 0 1'), '1:100 A 1\n', 1, /more than one/],
  ])('is refused for %s', async (_, genotypes, weights, line, cause) => {
    await expectRefusal(scoresWith(genotypes)(weights, { onWarning() {} }), { line, cause });
  });
});

test('several weights, or several accessions, are several scores', async () => {
  const expected = [...Y, [2, 3]];
  expect(await saying(scoresWith(BOTH), 'rs2 G 10 1\nrs1 A 1 2\n')).toEqual(expected);
  const rows = ['rs2 G T 10 a', 'rs1 A C 2 b', 'rs1 A C 1 a', 'rs2 G T 1 b'];
  const combined = tabbed(`${CATALOG} accession`, ...rows);
  expect(await saying(scoresWith(BOTH), combined)).toEqual(expected);
  // A score without any match keeps its place among the results.
  const unmatched = tabbed(`${CATALOG} accession`, 'rs9 A C 5 z', ...rows);
  expect(await scoresWith(BOTH)(unmatched, { match: 'names' })).toEqual([[0, 0], ...expected]);
});

test('a file may have a thousand scores', async () => {
  const text = `rs2 G${' 10.0000'.repeat(1000)}\nrs1 A${' 1.0000'.repeat(1000)}\n`;
  expect(await saying(scoresWith(BOTH), text)).toEqual(Array(1000).fill(Y[0]));
});

test('a p-value is not taken for a weight in silence', async () => {
  const text = 'SNP A1 BETA P\nrs1 A 1 0.5\nrs2 G 10 0.25\n';
  expect(await saying(scoresWith(BOTH), text, {}, /--columns BETA/)).toHaveLength(2);
  expect(await saying(scoresWith(BOTH), text, { columns: ['BETA'] })).toEqual(Y);
});

test('the counts tell what was matched, flipped and left out', async () => {
  const { columnNames, columnVariants } = await readNamedMatrix(
    saved(raw('rs1_A(/C) rs2_T(/G) rs3_A(/C)', '1 1 1')),
  );
  const weights = saved('rs1 A 1\nrs2 G 10\nrs3 T 5\nrs4 A 7\n');
  const options = { columnNames, columnVariants, skipMismatches: true, match: 'names' };
  expect(await readNamedVectors(weights, { ...options, intercept: true })).toEqual({
    vectors: [Float64Array.of(1, -10, 0)],
    intercepts: Float64Array.of(20),
    variantCounts: { matched: 2, flipped: 1, leftOut: 2 },
  });
  // A caller who does not take the intercept would get wrong scores.
  await expectRefusal(readNamedVectors(weights, options), { cause: /"rs2".*intercept: true/ });
  await expectRefusal(readVectors(weights, { ...options, intercept: true }), { cause: /"rs2"/ });
});

test('a missing genotype is the mean of the founders', async () => {
  const text = `${raw('rs1_A', '2', '1', 'NA')}0 child p0 p1 0 -9 0\n`;
  const { matrix } = await readNamedMatrix(saved(text), { missingGenotypes: 'mean' });
  expect([...matrix.values]).toEqual([2, 1, 1.5, 0]);
  const refused = readNamedMatrix(saved(text), { missingGenotypes: 'refuse' });
  await expectRefusal(refused, { cause: /1 genotype is missing/ });
});

test('letters beside other names are no alleles', async () => {
  const options = { columnNames: ['bus2', 'bus1'], intercept: true, onWarning() {} };
  const read = await readNamedVectors(saved('bus,phase,load\nbus1,A,5\nbus2,C,7\n'), options);
  expect(read).toMatchObject({ vectors: [Float64Array.of(7, 5)] });
  expect(read.variantCounts).toBeUndefined();
});

describe('GCT', () => {
  const V12 = tabbed('#1.2', '2 2', 'Name Description s1 s2', 'TP53 7157 1.5 2', '42  3 4');
  const V13 = tabbed(
    '#1.3',
    '2 2 2 1',
    'id a b s1 s2',
    'dose na na 10 20',
    'TP53 1 2 1.5 2',
    '42 3 4 3 4',
  );

  test.each([V12, V13])('gives its numbers, and none of its annotation', async (text) => {
    const { matrix, ...names } = await readNamedMatrix(saved(text), { strict: true });
    expect([...matrix.values]).toEqual([1.5, 2, 3, 4]);
    expect(names).toMatchObject({ rowNames: ['TP53', '42'], columnNames: ['s1', 's2'] });
    const read = await readNamedVectors(saved(text), { columnNames: ['42', 'TP53'], strict: true });
    expect(listsOf(read.vectors).flat()).toEqual([3, 1.5, 4, 2]);
    expect(read.names).toEqual(['s1', 's2']);
  });

  test.each([
    [V12.replace('2\t2', '3\t2'), /2 rows where line 2 .* declares 3/],
    [V12.replace('2\t2', '2\t3'), /2 samples where line 2 .* declares 3/],
    [V12.replace('1.5', 'NA'), /line 4, column "s1"/],
    [V12.replace('\t4\n', '\n'), /line 5: found 3 cells/],
  ])('that is faulty is refused', async (text, cause) => {
    await expectRefusal(readNamedMatrix(saved(text)), { cause });
  });
});
