/**
 * PLINK's genotypes as text. Each number counts the copies of one allele, from 0 to 2. A .raw file
 * has a line for each sample, and a .traw file has one for each variant.
 */
import { option } from '../../../shared/spelling.js';
import { badInput, counted } from '../../inputs/faults.js';
import { raiseDoubt } from '../../inputs/doubts.js';
import type { Settings } from '../../inputs/read-options.js';
import { splitCells } from '../text/cells.js';
import type { Lines, Sample } from '../text/lines.js';
import { DELIMITERS, readAnnotatedRows, takeCells, wantedColumns } from './annotated.js';
import type { AnnotatedLayout, AnnotatedRows, AnnotatedTable, ColumnWishes } from './annotated.js';
import { splitAlleles, variantText } from './scores/variants.js';

const PEDIGREE = /^(?:#?FID|#?IID|SID|PAT|MAT|SEX|PHENOTYPE)$/i;
const TRAW = /^#?CHR SNP (?:\(C\)M|X\.C\.M|CM) POS COUNTED ALT$/i;
const TRAW_LEAD = 6;

/** Undefined if the file is neither. */
export async function readPlink(
  lines: Lines,
  sample: Sample,
  wishes: ColumnWishes,
  settings: Settings,
): Promise<AnnotatedTable | undefined> {
  for (const { text, number } of sample.lines) {
    if (!/IID|COUNTED/i.test(text.slice(0, 200))) continue;
    for (const delimiter of DELIMITERS) {
      const start = startOf(splitCells(text, delimiter));
      if (!start) continue;
      lines.skipTo(number);
      const header = takeCells(lines, delimiter);
      const columns = wantedColumns(lines.name, header, start.lead, wishes);
      const layout = { delimiter, header, lead: start.lead, columns, gaps: true };
      const rows = await readAnnotatedRows(lines, sample, layout, settings);
      return (start.isRaw ? rawTable : trawTable)(lines.name, layout, rows, settings);
    }
  }
  return undefined;
}

/** How a header starts, if it is PLINK's. pandas and R may have put a column of row numbers first. */
function startOf(cells: readonly string[]): { isRaw: boolean; lead: number } | undefined {
  const first = cells[0] === '' ? 1 : 0;
  const lead = first + TRAW_LEAD;
  if (TRAW.test(cells.slice(first, lead).join(' '))) return { isRaw: false, lead };
  const end = cells.findIndex((cell, at) => at >= first && !PEDIGREE.test(cell));
  const pedigree = cells.slice(0, Math.max(end, 0));
  const isRaw = ['IID', 'PAT'].every((name) => columnOf(pedigree, name) >= 0);
  return isRaw ? { isRaw, lead: end } : undefined;
}

function columnOf(header: readonly string[], name: string): number {
  return header.findIndex((cell) => cell.replace('#', '').toUpperCase() === name);
}

function rawTable(
  name: string,
  layout: AnnotatedLayout,
  { annotations, values }: AnnotatedRows,
  settings: Settings,
): AnnotatedTable {
  const { header, columns } = layout;
  const [families, people, fathers, mothers] = ['FID', 'IID', 'PAT', 'MAT'].map(
    (title): string[] | undefined => annotations[columnOf(header, title)],
  );
  const ids = people!;
  const founders = [...ids.keys()].filter(
    (row) => fathers![row] === '0' && (mothers?.[row] ?? '0') === '0',
  );
  fillGaps(name, values, settings, {
    variantCount: columns.length,
    samples: [...ids.keys()],
    founders,
    indexOf: (variant, row) => row * columns.length + variant,
  });
  const areDistinct = new Set(ids).size === ids.length;
  const variants = columns.map((column) => splitAlleles(header[column]));
  return {
    format: 'PLINK .raw',
    layout,
    values,
    labelColumn: columnOf(header, 'IID'),
    rowNames: areDistinct || !families ? ids : ids.map((id, row) => `${families[row]}_${id}`),
    samplesIn: 'rows',
    columnVariants: variants.some(({ counted }) => counted) ? variants.map(variantText) : undefined,
  };
}

function trawTable(
  name: string,
  layout: AnnotatedLayout,
  { annotations, values }: AnnotatedRows,
  settings: Settings,
): AnnotatedTable {
  const { columns, lead } = layout;
  const [chromosomes, ids, , positions, counted, others] = annotations.slice(-TRAW_LEAD);
  const samples = [...columns.keys()];
  fillGaps(name, values, settings, {
    variantCount: ids.length,
    samples,
    founders: samples,
    indexOf: (variant, column) => variant * columns.length + column,
  });
  return {
    format: 'PLINK .traw',
    layout,
    values,
    labelColumn: lead - TRAW_LEAD + 1,
    rowNames: ids,
    samplesIn: 'columns',
    rowVariants: ids.map((id, row) =>
      variantText({
        id,
        chromosome: chromosomes[row],
        position: positions[row],
        counted: counted[row],
        other: others[row],
      }),
    ),
  };
}

interface Cohort {
  readonly variantCount: number;
  readonly samples: readonly number[];
  /** The samples that have no parent named, from which PLINK takes allele frequencies. */
  readonly founders: readonly number[];
  indexOf(variant: number, sample: number): number;
}

/** As `plink2 --score` does: a missing genotype is the variant's mean, or 1 if nobody has one. */
function fillGaps(
  name: string,
  values: AnnotatedRows['values'],
  settings: Settings,
  { variantCount, samples, founders, indexOf }: Cohort,
): void {
  if (!(values instanceof Float64Array) || !values.includes(NaN)) return;
  const gapCount = values.reduce((count, value) => count + (Number.isNaN(value) ? 1 : 0), 0);
  const fault = `${counted(gapCount, 'genotype is', 'genotypes are')} missing (NA)`;
  if (settings.missingGenotypes === 'refuse') {
    throw badInput(name, `${fault}; impute them, or pass ${option('missingGenotypes', 'mean')}`);
  }
  if (!settings.missingGenotypes) {
    const doubt = `${fault}, and each is taken as its variant's mean, as in plink2 --score`;
    raiseDoubt(
      settings,
      `${name}: ${doubt}; pass ${option('missingGenotypes', 'mean')} if that is meant`,
    );
  }
  for (let variant = 0; variant < variantCount; variant++) {
    const known = (founders.length > 0 ? founders : samples)
      .map((sample) => values[indexOf(variant, sample)])
      .filter((value) => !Number.isNaN(value));
    const mean = known.length > 0 ? known.reduce((sum, value) => sum + value) / known.length : 1;
    for (const sample of samples) {
      if (Number.isNaN(values[indexOf(variant, sample)])) values[indexOf(variant, sample)] = mean;
    }
  }
}
