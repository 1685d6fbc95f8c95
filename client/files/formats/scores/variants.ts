/** What is known of the variant that a column of genotypes stands for. */
import type { Settings } from '../../../inputs/read-options.js';

export interface Variant {
  readonly id: string;
  readonly chromosome?: string;
  readonly position?: string;
  /** The allele whose copies the column counts. */
  readonly counted?: string;
  /** The other allele, or several between commas. */
  readonly other?: string;
}

/** An id made of a place and perhaps two alleles, such as 1:1200, chr1_1200_A_C or 1:1200:A:C. */
const PLACE_ID =
  /^(?:chr)?(\d\d?|XY|[XYM]|MT)[:_](\d+)(?:[:_]([ACGT]+)[:_/]([ACGT]+))?(?:_b3[78])?$/i;
/** How a .raw file ends a variant's name: rs11_C, or rs11_C(/A) with the other allele. */
const ALLELE_SUFFIX = /^(.+)_([^_()]+)(?:\(\/([^()]+)\))?$/;
const UNKNOWN = '?';
const NO_PLACE = { pair: [] };
/** PLINK writes 0 or a point for an allele that it has not seen. */
const NO_ALLELE = new Set(['', '0', '.', 'NA']);

export function isRsId(id: string): boolean {
  return /^rs\d+$/i.test(id);
}

/** A bare 1_2 could be any code, and 12:30 a time of day. */
export function looksLikeVariant(id: string): boolean {
  return (
    /^(?:rs|snp_?)\d+$/i.test(id) || (PLACE_ID.test(id) && /^chr|:\d{3}|\d[:_][ACGT]/i.test(id))
  );
}

export function looksLikeAllele(cell: string): boolean {
  return /^(?:[ACGT]+|[ID*-]|<[\w:]+>)$/i.test(cell);
}

export function allelesIn(cell: string | undefined): string[] {
  const text = cell?.toUpperCase() ?? '';
  const alleles = text.length > 1 ? text.split(/[,/]/) : [text];
  return alleles.filter((allele) => !NO_ALLELE.has(allele));
}

export function placeIn(id: string): {
  chromosome?: string;
  position?: number;
  pair: readonly string[];
} {
  const found = PLACE_ID.exec(id);
  if (!found) return NO_PLACE;
  const [, chromosome, position, first, second] = found;
  return {
    chromosome,
    position: Number(position),
    pair: first ? allelesIn(`${first},${second}`) : [],
  };
}

const CHROMOSOMES: Record<string, string> = {
  ...{ 23: 'X', 24: 'Y', 25: 'X', 26: 'MT' },
  ...{ XY: 'X', PAR1: 'X', PAR2: 'X', M: 'MT' },
};

/** One spelling for chr1 and 1, and for X and PLINK's 23. */
export function chromosomeOf(cell: string): string {
  const name = cell.toUpperCase().replace(/^CHR|\.0$/g, '');
  return CHROMOSOMES[name] ?? name;
}

/** A column's name in a .raw file. `--export AD` adds columns that count no allele. */
export function splitAlleles(name: string): Variant {
  const [, id, counted, other] = ALLELE_SUFFIX.exec(name) ?? [];
  return id && counted !== 'HET' ? { id, counted, other } : { id: name };
}

/** The form in which the library and a file of names carry a variant: "rs11 1 1200 C A". */
export function variantText({ id, chromosome, position, counted, other }: Variant): string {
  return [id, chromosome, position, counted, other].map((it) => it || UNKNOWN).join(' ');
}

function parseVariant(text: string): Variant {
  const words = text.split(' ');
  const [chromosome, position, counted, other] = words
    .splice(-4)
    .map((word) => (word === UNKNOWN ? undefined : word));
  return { id: words.join(' '), chromosome, position, counted, other };
}

/** Any other table may have kept the names of a .raw file. "load_A" is not taken for one. */
function variantNamed(name: string): Variant {
  const split = splitAlleles(name);
  const countsAllele = looksLikeVariant(split.id) && looksLikeAllele(split.counted ?? '');
  return countsAllele ? split : { id: name };
}

/** One reading of a file asks for the variants several times. */
const parsed = new WeakMap<Settings, Variant[] | undefined>();

/** Undefined if the matrix's columns have no names. */
export function variantsOfMatrix(settings: Settings): Variant[] | undefined {
  const { columnNames, columnVariants } = settings;
  if (!parsed.has(settings)) {
    parsed.set(settings, columnVariants?.map(parseVariant) ?? columnNames?.map(variantNamed));
  }
  return parsed.get(settings);
}
