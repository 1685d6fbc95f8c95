/** Finds the column of genotypes that a weight belongs to, and compares their alleles. */
import { allelesIn, chromosomeOf, isRsId, placeIn, type Variant } from './variants.js';
import type { WeightLine } from './weights.js';

export interface Fit {
  /** Whether the column counts the effect allele, the other allele, or one of another variant. */
  readonly counts: 'effect' | 'other' | 'neither';
  /** False if a file leaves out an allele that is needed to be sure. */
  readonly proven: boolean;
}

const NEITHER: Fit = { counts: 'neither', proven: true };

export function fitOf({ effect, others }: WeightLine, variant: Variant): Fit {
  if (effect === '') return NEITHER;
  const { pair } = placeIn(variant.id);
  const isOther = (allele: string): boolean => others.length === 0 || others.includes(allele);
  if (effect === undefined || variant.counted === undefined) {
    const fits = !effect || pair.length === 0 || (pair.includes(effect) && pair.some(isOther));
    return fits ? { counts: 'effect', proven: false } : NEITHER;
  }
  const [counted] = allelesIn(variant.counted);
  const stated = allelesIn(variant.other);
  const uncounted = (stated.length > 0 ? stated : pair).filter((allele) => allele !== counted);

  // PLINK 1 counts an allele that nobody has, and has no name for it. The column is all zeros.
  if (counted === undefined) {
    if (uncounted.length !== 1) return NEITHER;
    if (uncounted[0] === effect) return { counts: 'other', proven: true };
    return isOther(uncounted[0]) ? { counts: 'effect', proven: true } : NEITHER;
  }
  if (counted === effect) {
    const fits = uncounted.length === 0 || uncounted.some(isOther);
    return fits ? { counts: 'effect', proven: true } : NEITHER;
  }
  // With a third allele, the copies that are not counted need not be the effect allele.
  if (!isOther(counted) || uncounted.some((allele) => allele !== effect)) return NEITHER;
  return { counts: 'other', proven: uncounted.length > 0 || others.length > 0 };
}

export function chromosomeOfVariant({ id, chromosome }: Variant): string | undefined {
  const name = chromosome ?? placeIn(id).chromosome;
  return name && chromosomeOf(name);
}

/** The matrix's columns, by id and by place. */
export class VariantIndex {
  private readonly byId = new Map<string, number[]>();
  private readonly byPlace = new Map<string, number[]>();

  constructor(private readonly variants: readonly Variant[]) {
    const add = (index: Map<string, number[]>, key: string, column: number): void => {
      const columns = index.get(key);
      if (columns) columns.push(column);
      else index.set(key, [column]);
    };
    variants.forEach((variant, column) => {
      add(this.byId, variant.id.toLowerCase(), column);
      // PLINK writes 0 for a position that it does not know.
      const position = Number(variant.position ?? placeIn(variant.id).position);
      if (position > 0) add(this.byPlace, `${chromosomeOfVariant(variant)}:${position}`, column);
    });
  }

  /** Several, where a site with many alleles is split. A place serves only if no id is found. */
  columnsFor({ ids, chromosome, position }: WeightLine): readonly number[] {
    for (const id of ids) {
      const columns = this.byId.get(id.toLowerCase());
      if (columns) return columns;
    }
    const columns = this.byPlace.get(`${chromosome}:${position}`) ?? [];
    // Two rsIDs at one position are two variants, or a sign that the genome builds differ.
    return ids.some(isRsId) ? columns.filter((it) => !isRsId(this.variants[it].id)) : columns;
  }
}
