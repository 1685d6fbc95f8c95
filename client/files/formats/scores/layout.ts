/** Tells a file of polygenic score weights from other tables, and finds its columns. */
import { option } from '../../../../shared/spelling.js';
import { badInput } from '../../../inputs/faults.js';
import { raiseDoubt } from '../../../inputs/doubts.js';
import type { Settings } from '../../../inputs/read-options.js';
import { listed } from '../../tables/table.js';
import {
  decoded,
  isBlank,
  isComment,
  NEWLINE,
  splitCells,
  type Delimiter,
} from '../../text/cells.js';
import type { Sample } from '../../text/lines.js';
import { isNumber } from '../../text/number-style.js';
import { columnsCalled, DELIMITERS, withoutEmptyEnd } from '../annotated.js';
import { isRsId, looksLikeAllele, looksLikeVariant, variantsOfMatrix } from './variants.js';

/** Columns count from 0. */
export interface ScoreLayout {
  readonly delimiter: Delimiter;
  readonly firstLine: number;
  /** Without a header, every title is empty. */
  readonly header: readonly string[];
  readonly ids: readonly number[];
  readonly chromosome?: number;
  readonly position?: number;
  readonly effect?: number;
  readonly others: readonly number[];
  readonly weights: readonly number[];
}

/** The first lines of a file, cut into cells. */
interface Head {
  readonly name: string;
  readonly delimiter: Delimiter;
  readonly firstLine: number;
  readonly header: readonly string[];
  readonly columns: readonly (readonly string[])[];
}

const SAMPLED_ROWS = 100;

const CATALOG_WEIGHT = /^effect_weight(?:$|_)/i;
const DOSAGE_WEIGHT = /^dosage_[012]_weight$/i;
const ID = /^(?:(?:hm_)?rs_?id|id|snp(?:_?id)?|variant(?:_?id)?|marker(?:_?name)?)$/i;
const CHROMOSOME = /^(?:chr(?:_name|om|omosome)?)$/i;
const POSITION = /^(?:(?:chr_)?pos(?:ition)?|bp|base_pair_location)$/i;
const EFFECT = /^(?:(?:effect|risk|tested)_?allele|a1|ea|allele_?1)$/i;
const NOT_EFFECT =
  /^(?:ref|a2|a0|n?oa|nea|allele_?[02]|(?:other|ref|reference|non_effect)_?allele)$/i;
const OTHER = /^(?:(?:other|reference)_allele|hm_inferOtherAllele)$/i;
/** Numbers that are no weights: a genetic distance, and the row numbers of pandas or pgsc_calc. */
const BOOKKEEPING = /^(?:|cm|unnamed: 0|index|row_nr)$/i;

/** Undefined if the file is no scoring file. */
export function scoreLayoutOf(sample: Sample, settings: Settings): ScoreLayout | undefined {
  if (settings.bias || settings.vectorsIn === 'rows') return undefined;
  for (const delimiter of DELIMITERS) {
    const shown = headOf(sample, delimiter, settings);
    const isScore = shown && (settings.scoreColumns || variantLayout(shown, settings));
    if (!isScore) continue;
    // A file of many scores has lines that are longer than what the sample shows of them.
    const head = headOf(withWholeLines(sample), delimiter, settings)!;
    const layout = statedLayout(head, settings) ?? foundLayout(head, settings);
    if (layout) return withWantedWeights(head, layout, settings);
  }
  if (!settings.scoreColumns) return undefined;
  throw badInput(
    sample.name,
    `this is no table of variants and weights; drop ${option('scoreColumns')}`,
  );
}

function withWholeLines(sample: Sample): Sample {
  const { bytes } = sample;
  const whole = (start: number): string => decoded(bytes, start, bytes.indexOf(NEWLINE, start));
  const lines = sample.lines.map((line) =>
    line.cut ? { ...line, text: whole(line.start) } : line,
  );
  return { ...sample, lines };
}

function headOf(sample: Sample, delimiter: Delimiter, settings: Settings): Head | undefined {
  const filled = sample.lines.filter(({ text }) => !isBlank(text));
  const cellsOf = (text: string): string[] => withoutEmptyEnd(splitCells(text, delimiter));
  const isRow = (text: string): boolean => {
    const cells = isComment(text) ? [] : cellsOf(text);
    return cells.length > 1 && cells.some(isNumber) && !cells.every(isNumber);
  };
  let first = filled.slice(0, SAMPLED_ROWS).findIndex(({ text }) => isRow(text));
  if (first === 0 && settings.header && !settings.shared?.header) first++;
  if (first < 0 || first === filled.length) return undefined;
  const rows = filled
    .slice(first, first + SAMPLED_ROWS)
    .filter(({ text }) => !isComment(text))
    .map(({ text }) => cellsOf(text));
  const width = Math.max(...rows.map((cells) => cells.length));

  // Lines with no number may stand between the header and that row, and must not be passed over.
  const above = filled.slice(0, first).map(({ text, number }) => ({
    number,
    titles: isComment(text) && !/^"?#\w[^=]*$/.test(text) ? [] : cellsOf(text.replace('#', '')),
  }));
  const isHeader = ({ titles }: (typeof above)[number]): boolean =>
    titles.length >= Math.max(width - 1, 2) && !looksLikeVariant(titles[0]);
  const found =
    above.find((line) => isHeader(line) && line.titles.some((it) => isKnownTitle(it))) ??
    above.findLast((line) => isHeader(line) && line.titles.length >= width);
  // R leaves out the title of its column of row names.
  const isShifted = found && rows.every((cells) => cells.length === found.titles.length + 1);
  const titles = isShifted ? ['', ...found.titles] : found?.titles;
  const header = titles ?? new Array<string>(width).fill('');
  const firstVariant = above.find((line) => line.titles.some(looksLikeVariant));
  return {
    name: sample.name,
    delimiter,
    firstLine: found ? found.number + 1 : (firstVariant ?? filled[first]).number,
    header,
    columns: header.map((_, column) => rows.map((cells) => cells[column]).filter(Boolean)),
  };
}

function isKnownTitle(title: string): boolean {
  return [CATALOG_WEIGHT, DOSAGE_WEIGHT, EFFECT].some((known) => known.test(plainTitle(title)));
}

/** "Effect weight" and R's "effect.weight" are effect_weight. */
export function plainTitle(title: string): string {
  return title.replace(/(?<=\w)[ .-](?=\w)/g, '_');
}

function titled({ header }: Head, title: RegExp): number[] {
  return header.flatMap((it, column) => (title.test(plainTitle(it)) ? column : []));
}

function where({ columns }: Head, holds: (cells: readonly string[]) => boolean): number[] {
  return columns.flatMap((cells, column) => (holds(cells) ? column : []));
}

function mostly(holds: (cell: string) => boolean): (cells: readonly string[]) => boolean {
  return (cells) => 2 * cells.filter(holds).length > cells.length;
}

/** A column that has nothing but signs gives strands, or is empty. */
function areAlleles(isAllele: (cell: string) => boolean): (cells: readonly string[]) => boolean {
  return (cells) => mostly(isAllele)(cells) && cells.some((cell) => /[a-z]/i.test(cell));
}

/** A harmonised file of the PGS Catalog has its places in the build that its user chose. */
function placeColumns(head: Head): Pick<ScoreLayout, 'chromosome' | 'position'> {
  const [chromosome] = [...titled(head, /^hm_chr$/i), ...titled(head, CHROMOSOME)];
  const [position] = [...titled(head, /^hm_pos$/i), ...titled(head, POSITION)];
  return { chromosome, position };
}

/** What --score-columns says, as the numbers after the file's name do in `plink2 --score`. */
function statedLayout(head: Head, { scoreColumns }: Settings): ScoreLayout | undefined {
  if (!scoreColumns || head.header.length < 3) return undefined;
  const [id, effect, ...weights] = columnsCalled(head.name, head.header, scoreColumns);
  const others = where(head, areAlleles(looksLikeAllele)).filter((column) => column !== effect);
  return { ...head, ...placeColumns(head), ids: [id], effect, others, weights };
}

/** The columns that tell each line's variant. Undefined if the table has none. */
function variantLayout(head: Head, settings: Settings): Omit<ScoreLayout, 'weights'> | undefined {
  const { ids, alleles } = variantColumns(head, settings);
  const place = placeColumns(head);
  const isCatalog = isFromCatalog(head);
  const named = titled(head, EFFECT).find((column) => isCatalog || alleles.includes(column));
  const isTitled = named !== undefined || isCatalog;
  const hasPlace =
    place.chromosome !== undefined &&
    place.position !== undefined &&
    (isTitled || alleles.length > 1);
  if (isTitled) ids.push(...titled(head, ID).filter((column) => !ids.includes(column)));
  if (ids.length === 0 && !hasPlace) return undefined;

  const unlikely = titled(head, NOT_EFFECT);
  const effect = named ?? alleles.find((column) => !unlikely.includes(column)) ?? alleles.at(0);
  if (effect === undefined && !isCatalog && !lacksSuffix(head.columns[ids[0]], settings)) {
    return undefined;
  }
  const others = isCatalog ? titled(head, OTHER) : alleles.filter((column) => column !== effect);
  return { ...head, ...place, ids, effect, others };
}

function isFromCatalog(head: Head): boolean {
  return [CATALOG_WEIGHT, DOSAGE_WEIGHT].some((title) => titled(head, title).length > 0);
}

/** Whether these are the ids of a .raw file's variants, whose names also end in an allele. */
function lacksSuffix(ids: readonly string[], settings: Settings): boolean {
  const given = new Set(ids);
  const { columnNames = [] } = settings;
  const variants = variantsOfMatrix(settings) ?? [];
  return variants.some(({ id }, column) => given.has(id) && id !== columnNames[column]);
}

function foundLayout(head: Head, settings: Settings): ScoreLayout | undefined {
  const found = variantLayout(head, settings);
  if (!found) return undefined;
  const { ids, effect, others } = found;
  const isCatalog = isFromCatalog(head);
  const taken = [...ids, effect, ...others, ...titled(head, CHROMOSOME), ...titled(head, POSITION)];
  const numbers = where(head, (cells) => cells.some(isNumber)).filter((it) => !taken.includes(it));
  const hasHeader = head.header.some(Boolean);
  const titledWeights = isCatalog
    ? titled(head, CATALOG_WEIGHT)
    : numbers.filter((column) => !BOOKKEEPING.test(head.header[column]));
  const layout = hasHeader
    ? { ...found, weights: titledWeights }
    : { ...found, ...untitledNumbers(head, numbers, effect ?? ids[0]) };
  if (!isCatalog && layout.weights.length === 0) return undefined;

  if (effect !== undefined && !titled(head, EFFECT).includes(effect)) {
    const hasSpareNumbers = !hasHeader && layout.weights.length < numbers.length;
    const isUnlikely = titled(head, NOT_EFFECT).includes(effect);
    if (others.length > 0 || hasSpareNumbers || isUnlikely) doubtLayout(head, layout, settings);
  }
  if (!isCatalog && !settings.columns) doubtWeights(head, layout, settings);
  return layout;
}

/** Summary statistics have a p-value or a count of samples beside the weight. */
function doubtWeights(head: Head, { weights }: ScoreLayout, settings: Settings): void {
  const kept = weights.filter((column) => !settings.skipColumns?.includes(head.header[column]));
  const likely = titled(head, /^(?:beta|b|effect|weight|log_?or)$/i).find((it) =>
    kept.includes(it),
  );
  const fractional = kept.filter((column) =>
    head.columns[column].some((cell) => /[-.,]/.test(cell)),
  );
  const best = likely ?? (fractional.length < kept.length ? fractional.at(0) : undefined);
  if (best === undefined || kept.length < 2) return;
  const called = (column: number): string => head.header[column] || String(column + 1);
  const doubt = `each of the columns ${listed(kept.map(called))} is read as the weights of a score`;
  raiseDoubt(
    settings,
    `${head.name}: ${doubt}; pass ${option('columns', [called(best)])}, or list all that are weights`,
  );
}

/** The columns whose cells are variants, and those whose cells are alleles. */
function variantColumns(head: Head, settings: Settings): { ids: number[]; alleles: number[] } {
  // A file from PLINK proves that its own ids are variants, and that its own codes are alleles.
  const known = (settings.columnVariants && variantsOfMatrix(settings)) ?? [];
  const knownIds = new Set(known.map(({ id }) => id));
  const codes = new Set(known.flatMap(({ counted, other }) => [counted, other]));
  const hasDigits = codes.has('1') || codes.has('2');
  const isLetter = (cell: string): boolean => known.length > 0 && /^[A-Z]$/.test(cell);
  const isId = (cell: string): boolean => knownIds.has(cell) && !isNumber(cell) && cell !== '.';
  const ids = where(
    head,
    (cells) => mostly(looksLikeVariant)(cells) || cells.some((it) => isRsId(it) || isId(it)),
  );
  const alleles = where(
    head,
    areAlleles(
      (cell) => looksLikeAllele(cell) || isLetter(cell) || (codes.has(cell) && !isNumber(cell)),
    ),
  ).filter((column) => !ids.includes(column) && !titled(head, CHROMOSOME).includes(column));
  const next = ids[0] + 1;
  const isCoded = hasDigits && head.columns[next]?.every((cell) => /^[1-4]$/.test(cell));
  return { ids, alleles: alleles.length === 0 && isCoded ? [next] : alleles };
}

/** Weights follow the alleles. Before them, PRS-CS and others write the chromosome and position. */
function untitledNumbers(
  { columns }: Head,
  numbers: readonly number[],
  effect: number,
): Pick<ScoreLayout, 'chromosome' | 'position' | 'weights'> {
  const before = numbers.filter((column) => column < effect);
  const weights = numbers.filter((column) => column > effect);
  if (weights.length === 0) return { weights: before.slice(-1) };
  const isPlace = before.length > 1 && columns[before[0]].every((cell) => /^\w\w?$/.test(cell));
  return isPlace ? { chromosome: before[0], position: before.at(-1), weights } : { weights };
}

function doubtLayout({ name }: Head, layout: ScoreLayout, settings: Settings): void {
  const [id, effect, ...weights] = [layout.ids[0] ?? 0, layout.effect!, ...layout.weights].map(
    (column) => column + 1,
  );
  const doubt = `the effect allele is taken from column ${effect}, and the weight from column ${weights.join(' and ')}`;
  const asRead = option('scoreColumns', [id, effect, ...weights].map(String));
  raiseDoubt(
    settings,
    `${name}: ${doubt}; pass ${asRead} if that is right, or else the right columns`,
  );
}

function withWantedWeights(head: Head, layout: ScoreLayout, settings: Settings): ScoreLayout {
  const { name, header } = head;
  const skipped = columnsCalled(name, header, settings.skipColumns ?? []);
  const wanted = settings.columns ? columnsCalled(name, header, settings.columns) : layout.weights;
  const weights = [...new Set(wanted)].filter((column) => !skipped.includes(column));
  if (weights.length > 0 || titled(head, DOSAGE_WEIGHT).length > 0) return { ...layout, weights };
  throw badInput(
    name,
    `no column of weights is left; correct ${option('columns')} or ${option('skipColumns')}`,
  );
}
