/**
 * Turns a scoring file into vectors for a matrix of genotypes, so that y is the sum that
 * `plink2 --score` reports.
 *
 * Where the matrix counts d copies of the other allele, a sample has 2 − d of the effect allele. As
 * w·(2 − d) = 2w − w·d, such a flipped variant gets the weight −w, and adds 2w to the intercept.
 */
import { quote } from '../../../../shared/errors.js';
import { option } from '../../../../shared/spelling.js';
import { atLine, badInput, checkLimit, counted } from '../../../inputs/faults.js';
import { raiseDoubt } from '../../../inputs/doubts.js';
import type { Settings } from '../../../inputs/read-options.js';
import { batchOf } from '../../tables/batch.js';
import type { NamedVectors } from '../../tables/reading.js';
import { listed } from '../../tables/table.js';
import type { Lines, Sample } from '../../text/lines.js';
import { chromosomeOfVariant, fitOf, VariantIndex, type Fit } from './alleles.js';
import type { ScoreLayout } from './layout.js';
import { allelesIn, variantsOfMatrix, type Variant } from './variants.js';
import { forEachWeight, type WeightLine } from './weights.js';

interface Match extends Fit {
  readonly weight: WeightLine;
  readonly column: number;
}

interface ScoreFile {
  readonly name: string;
  readonly layout: ScoreLayout;
  readonly lineCount: number;
  /** Each has a score for every column of weights, even if none of its variants is matched. */
  readonly accessions: readonly string[];
}

export async function readScore(
  lines: Lines,
  sample: Sample,
  layout: ScoreLayout,
  settings: Settings,
): Promise<NamedVectors> {
  const { name } = lines;
  const variants = variantsOfMatrix(settings);
  const index = variants && settings.match !== 'position' ? new VariantIndex(variants) : undefined;
  let lineCount = 0;
  // If no variant matches, these lines go in their order.
  const kept: WeightLine[] = [];
  // A file may list millions of variants that the matrix lacks. Of those, a few names are enough.
  const absent: string[] = [];
  const matches: Match[] = [];
  const accessions = new Set<string>();
  await forEachWeight(lines, sample, layout, settings, (weight) => {
    if (++lineCount <= (settings.length ?? Infinity)) kept.push(weight);
    accessions.add(weight.accession);
    const columns = index?.columnsFor(weight) ?? [];
    if (columns.length > 0) matches.push(bestMatch(name, weight, columns, variants!));
    else absent.push(absent.length < 10 ? weight.name : '');
  });

  const file = { name, layout, lineCount, accessions: [...accessions] };

  if (matches.length === 0) {
    checkByPosition(name, kept, lineCount, variants, settings);
    const inOrder = kept.map((weight, column) => matchOf(weight, column, variants?.[column]));
    const usable = withoutMismatches(name, inOrder, variants, settings);
    // A caller who tells nothing of the matrix asks only for the weights in their order.
    if (variants || settings.own) doubtAlleles(name, usable, settings);
    return scoresOf(file, usable, variants ?? new Array(lineCount), settings);
  }

  const usable = withoutMismatches(name, matches, variants, settings);
  doubtAlleles(name, usable, settings);
  if (absent.length > 0 && settings.match !== 'names') {
    const doubt = `the matrix has no column for ${absent.length} of the ${lineCount} variants, whose weights are left out: ${listed(absent)}`;
    raiseDoubt(settings, `${name}: ${doubt}; pass ${option('match', 'names')} if that is meant`);
  }
  checkUnweighted(sample, matches, variants!, lineCount, settings);
  return scoresOf(file, usable, variants!, settings);
}

/** No variant is matched, so the lines can only go in order. */
function checkByPosition(
  name: string,
  weights: readonly WeightLine[],
  lineCount: number,
  variants: readonly Variant[] | undefined,
  settings: Settings,
): void {
  const { match, length, namesUnknown } = settings;
  const own = listed(weights.map((weight) => weight.name));
  if (!variants && match === 'names') {
    throw badInput(name, `the matrix's columns have no names to match; drop ${option('match')}`);
  }
  if (variants && match !== 'position') {
    const ids = variants.map(({ id }) => id);
    const fault = `none of ${own} is among the matrix's columns, ${listed(ids)}`;
    if (settings.variantsInRows) {
      const how = settings.transposed ? 'without' : 'with';
      throw badInput(
        name,
        `${fault}; the matrix has a row for each variant, so read it ${how} ${option('transpose', true)}`,
      );
    }
    if (match === 'names' || lineCount !== length) {
      const wayOut =
        'use the same ids, or positions of the same genome build, which a .traw file has';
      throw badInput(
        name,
        `${fault}; ${wayOut}, or pass ${option('match', 'position')} to take the weights in order`,
      );
    }
    raiseDoubt(
      settings,
      `${name}: ${fault}, so the weights go by position; make the names agree, or pass ${option('match', 'position')}`,
    );
  } else if (namesUnknown && match !== 'position') {
    const doubt = `the weights go by position, as ${own}, and no allele is checked, for a pattern file has no names`;
    const wayOut = `pass the matrix owner's file to ${option('matrixNames')}`;
    if (lineCount !== length)
      throw badInput(name, `the variants cannot be matched without the matrix's names; ${wayOut}`);
    raiseDoubt(settings, `${name}: ${doubt}; ${wayOut}, or ${option('match', 'position')}`);
  }
  batchOf(name, lineCount, 1, { ...settings, vectorsIn: 'columns' });
}

function matchOf(weight: WeightLine, column: number, variant: Variant = { id: '' }): Match {
  const { counts, proven } = fitOf(weight, variant);
  return { counts, proven, weight, column };
}

function bestMatch(
  name: string,
  weight: WeightLine,
  columns: readonly number[],
  variants: readonly Variant[],
): Match {
  const matches = columns.map((column) => matchOf(weight, column, variants[column]));
  const fitting = matches.filter(({ counts }) => counts !== 'neither');
  if (fitting.length < 2) return fitting[0] ?? matches[0];
  const numbers = listed(fitting.map(({ column }) => column + 1));
  throw badInput(
    atLine(name, weight.line),
    `${quote(weight.name)} fits more than one of the matrix's columns, ${numbers}; give both of its alleles, or keep one of those columns`,
  );
}

function chromosomeOfMatch({ weight }: Match, variant: Variant | undefined): string | undefined {
  return variant?.counted && (chromosomeOfVariant(variant) ?? weight.chromosome);
}

function withoutMismatches(
  name: string,
  matches: readonly Match[],
  variants: readonly Variant[] | undefined,
  { skipMismatches }: Settings,
): Match[] {
  const isOnY = (match: Match): boolean =>
    chromosomeOfMatch(match, variants?.[match.column]) === 'Y';
  const isBad = (match: Match): boolean => match.counts === 'neither' || isOnY(match);
  const bad = matches.filter(isBad);
  if (bad.length === 0 || (skipMismatches && bad.length < matches.length)) {
    return matches.filter((match) => !isBad(match));
  }
  const { weight, column } = bad[0];
  const { id, counted: own, other } = variants?.[column] ?? {};
  const beside = (alleles?: string): string => (alleles ? ` beside ${quote(alleles)}` : '');
  const unnamed = own && !other && allelesIn(own).length === 0;
  const inMatrix = unnamed
    ? 'does not name the one allele that its samples have, which an export with include-alt would'
    : own
      ? `counts ${quote(own)}${beside(other)}`
      : `has ${quote(id ?? '')}`;
  const fault = isOnY(bad[0])
    ? `${quote(weight.name)} is on chromosome Y, where the genotypes do not tell a missing call from a missing chromosome`
    : `the alleles of ${quote(weight.name)} fit neither way: its effect allele is ${quote(weight.effect ?? '')}${beside(weight.others.join('/'))}, and the matrix ${inMatrix}`;
  const more = bad.slice(1).map((match) => match.weight.name);
  const also = more.length > 0 ? `. Nor can ${listed(more)} be scored` : '';
  const skip =
    bad.length < matches.length
      ? `, or pass ${option('skipMismatches', true)} to leave such variants out`
      : '';
  throw badInput(
    atLine(name, weight.line),
    `${fault}${also}; ${isOnY(bad[0]) ? 'delete its line' : 'check the strand and the genome build'}${skip}`,
  );
}

function doubtAlleles(name: string, matches: readonly Match[], settings: Settings): void {
  if (settings.trustAlleles) return;
  const unproven = (counts: Fit['counts']): string[] =>
    matches.filter((it) => !it.proven && it.counts === counts).map(({ weight }) => weight.name);
  const [kept, flipped] = [unproven('effect'), unproven('other')];
  if (kept.length > 0) {
    const doubt = `the matrix is taken to count the effect allele of ${listed(kept)}, which the files do not show`;
    raiseDoubt(
      settings,
      `${name}: ${doubt}; name the alleles in both files, as PLINK's .raw and .traw do, or pass ${option('trustAlleles', true)} if it does`,
    );
  }
  if (flipped.length > 0) {
    const doubt = `${listed(flipped)} ${flipped.length > 1 ? 'are' : 'is'} flipped, but neither file names both alleles, so a wrong strand would not show`;
    raiseDoubt(
      settings,
      `${name}: ${doubt}; export the genotypes with include-alt or as .traw, or pass ${option('trustAlleles', true)}`,
    );
  }
}

/** Genotypes mostly cover more variants than a score does, so here the default is PLINK's zero. */
function checkUnweighted(
  { name, lines }: Sample,
  matches: readonly Match[],
  variants: readonly Variant[],
  lineCount: number,
  settings: Settings,
): void {
  const weighted = new Set(matches.map(({ column }) => column));
  const ids = variants.filter((_, column) => !weighted.has(column)).map(({ id }) => id);
  if (ids.length === 0) return;
  const fault = `there is no weight for ${counted(ids.length, 'column')} of the matrix, ${listed(ids)}`;
  if (settings.missing === 'refuse') {
    throw badInput(name, `${fault}; add what is missing, or pass ${option('missing', 'zero')}`);
  }
  if (!settings.missing) {
    raiseDoubt(
      settings,
      `${name}: ${fault}, so each counts for nothing; pass ${option('missing', 'zero')} if that is meant`,
    );
  }
  const declared = lines.find(({ text }) => /^#+\s*variants_number=\d/.test(text));
  const declaredCount = Number(/\d+/.exec(declared?.text ?? '')?.[0]);
  if (declaredCount > lineCount) {
    const doubt = `the file declares ${declaredCount} variants and has ${lineCount}, so it may be cut short`;
    raiseDoubt(
      settings,
      `${atLine(name, declared!.number)}: ${doubt}; fetch it again, or correct that line`,
    );
  }
}

function scoresOf(
  { name, layout, lineCount, accessions }: ScoreFile,
  matches: readonly Match[],
  variants: readonly (Variant | undefined)[],
  settings: Settings,
): NamedVectors {
  const { header, weights: columns } = layout;
  const count = accessions.length * columns.length;
  checkLimit(name, 'batchVectors', count);
  checkLimit(name, 'entries', count * variants.length);
  const vectors = Array.from({ length: count }, () => new Float64Array(variants.length));
  const intercepts = new Float64Array(count);
  const firstLines = new Map<number, number>();
  for (const match of matches) {
    const { weight, column, counts } = match;
    const first = accessions.indexOf(weight.accession) * columns.length;
    const key = 2 * (first * variants.length + column) + (counts === 'other' ? 1 : 0);
    if (firstLines.has(key)) {
      const fault = `${quote(weight.name)} already has a weight on line ${firstLines.get(key)}`;
      throw badInput(atLine(name, weight.line), `${fault}; keep one of the two lines`);
    }
    firstLines.set(key, weight.line);
    // PLINK exports the one copy of a mitochondrial allele as 2, and scores it as 1.
    const share = chromosomeOfMatch(match, variants[column]) === 'MT' ? 0.5 : 1;
    weight.weights.forEach((value, at) => {
      vectors[first + at][column] += share * (counts === 'other' ? -value : value);
      if (counts === 'other') intercepts[first + at] += 2 * share * value;
    });
  }

  const flipped = matches.filter(({ counts }) => counts === 'other').map((it) => it.weight.name);
  if (flipped.length > 0 && !settings.intercept) {
    throw badInput(
      name,
      `the matrix counts the other allele of ${listed(flipped)}, which takes an intercept; call readNamedVectors with intercept: true, and pass its intercepts on to multiply or submit`,
    );
  }
  const titles = columns.map((column) => header[column]);
  const names = accessions.flatMap((accession) =>
    titles.map((title) =>
      accession && titles.length > 1 ? `${accession} ${title}` : accession || title,
    ),
  );
  const matched = matches.length;
  return {
    vectors,
    ...(names.some(Boolean) && { names }),
    ...(flipped.length > 0 && { intercepts }),
    ...(variants[0] && {
      variantCounts: { matched, flipped: flipped.length, leftOut: lineCount - matched },
    }),
  };
}
