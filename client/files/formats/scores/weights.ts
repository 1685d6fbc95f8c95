/** The lines of a scoring file. */
import { quote } from '../../../../shared/errors.js';
import { badInput, checkLimit, counted } from '../../../inputs/faults.js';
import type { Settings } from '../../../inputs/read-options.js';
import { isBlank, isComment } from '../../text/cells.js';
import type { Lines, Sample } from '../../text/lines.js';
import { CellNumbers, takeCells } from '../annotated.js';
import { plainTitle, type ScoreLayout } from './layout.js';
import { allelesIn, chromosomeOf, placeIn } from './variants.js';

/** What each copy of one allele adds to the scores. */
export interface WeightLine {
  readonly line: number;
  /** What messages call the variant. */
  readonly name: string;
  readonly ids: readonly string[];
  readonly chromosome?: string;
  readonly position?: number;
  readonly effect?: string;
  /** What the other allele may be. Empty if the file does not say. */
  readonly others: readonly string[];
  /** pgsc_calc puts several scores under one another, each with its accession. */
  readonly accession: string;
  readonly weights: readonly number[];
}

const isTrue = (cell: string): boolean => /^(?:true|t|yes|1)$/i.test(cell);

/** Columns that mark a weight as something other than an amount for each copy of one allele. */
const NOT_ADDITIVE: readonly (readonly [title: RegExp, marks: (cell: string) => boolean])[] = [
  [/^is_(?:dominant|recessive|interaction|haplotype|diplotype)$/i, isTrue],
  [/^effect_type$/i, (cell) => !/^(?:|NA|additive)$/i.test(cell)],
  [/^dosage_[012]_weight$/i, (cell) => !/^(?:|NA)$/.test(cell)],
];

/** Calls `visit` for each line up to the end of the file. */
export async function forEachWeight(
  lines: Lines,
  sample: Sample,
  layout: ScoreLayout,
  settings: Settings,
  visit: (weight: WeightLine) => void,
): Promise<void> {
  const { header, delimiter } = layout;
  lines.skipTo(layout.firstLine);
  const numbers = new CellNumbers(lines, sample, { delimiter, columns: layout.weights }, settings);
  const titles = layout.weights.map((column) =>
    header[column] ? quote(header[column]) : String(column + 1),
  );
  const markers = header.flatMap((title, column) =>
    NOT_ADDITIVE.flatMap(([known, marks]) =>
      known.test(plainTitle(title)) ? { title, column, marks } : [],
    ),
  );
  const accessions = header.indexOf('accession');

  for (let count = 1; await lines.more();) {
    const text = lines.peek();
    if (isBlank(text) || isComment(text)) {
      lines.skip();
      continue;
    }
    const cells = takeCells(lines, delimiter, text);
    checkLimit(lines.name, 'columns', count++);
    // Between blanks a cell cannot be empty, so a short line has its cells in the wrong columns.
    if (cells.length > header.length || (delimiter === ' ' && cells.length < header.length)) {
      const fault = `found ${counted(cells.length, 'cell')} where the file has ${header.length} columns`;
      throw badInput(lines.place, `${fault}; give every line the same columns`);
    }
    const variant = variantIn(cells, layout, lines.number, cells[accessions] ?? '');
    const marker = markers.find(({ column, marks }) => marks(cells[column] ?? ''));
    if (marker || layout.weights.length === 0) {
      const sign = marker ? `${marker.title} is ${quote(cells[marker.column])}` : 'it has none';
      throw badInput(
        lines.place,
        `the weight of ${quote(variant.name)} is not additive (${sign}), so no product with allele counts gives its score; use an additive score, or delete such lines`,
      );
    }
    variant.weights = layout.weights.map((column, at) =>
      numbers.double(cells[column] ?? '', lines.number, titles[at]),
    );
    visit(variant);
  }
  numbers.style.confirm();
}

function present(cell: string | undefined): string | undefined {
  return cell && cell !== '.' && cell !== 'NA' ? cell : undefined;
}

/** Its weights are still to be added. Files have millions of lines, so no object is copied here. */
function variantIn(
  cells: readonly string[],
  layout: ScoreLayout,
  line: number,
  accession: string,
): WeightLine & { weights: number[] } {
  const ids = layout.ids.map((column) => cells[column]).filter(present);
  const inId = placeIn(ids[0] ?? '');
  const [statedChromosome, statedPosition] = [layout.chromosome, layout.position].map((column) =>
    column === undefined ? undefined : present(cells[column]),
  );
  const hasPlace = statedChromosome && statedPosition;
  const chromosome = hasPlace ? statedChromosome : (inId.chromosome ?? statedChromosome);
  // pandas writes 1200.0 in a column that has gaps.
  const position = hasPlace ? Number(statedPosition) : inId.position;
  const effect =
    layout.effect === undefined ? undefined : (cells[layout.effect] ?? '').toUpperCase();
  const stated = allelesIn(layout.others.map((column) => cells[column]).join(','));
  return {
    line,
    name: ids[0] ?? (position ? `${chromosome}:${position}` : 'a variant with no id'),
    ids,
    chromosome: chromosome && chromosomeOf(chromosome),
    position,
    effect,
    others: (stated.length > 0 ? stated : inId.pair).filter((allele) => allele !== effect),
    accession,
    weights: [],
  };
}
