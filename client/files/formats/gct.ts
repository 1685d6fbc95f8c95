/**
 * GenePattern's GCT. Under the version stand the counts of rows and columns. Version 1.3 adds the
 * counts of the columns and of the lines that hold annotation.
 */
import { badInput, counted } from '../../inputs/faults.js';
import type { Settings } from '../../inputs/read-options.js';
import { isBlank, splitCells, wordsOf } from '../text/cells.js';
import type { Lines, Sample } from '../text/lines.js';
import { DELIMITERS, readAnnotatedRows, takeCells, wantedColumns } from './annotated.js';
import { withoutEmptyEnd, type AnnotatedTable, type ColumnWishes } from './annotated.js';

/** Undefined if the file is no GCT. */
export async function readGct(
  lines: Lines,
  sample: Sample,
  wishes: ColumnWishes,
  settings: Settings,
): Promise<AnnotatedTable | undefined> {
  const filled = sample.lines.filter(({ text }) => !isBlank(text));
  const start = filled.findIndex(({ text }) => /^\s*"?#\s?1[.,][23]"?[\s,;|"]*$/.test(text));
  if (start < 0 || filled.length < start + 3) return undefined;
  const [sizeLine, headerLine] = filled.slice(start + 1);
  const sizes = wordsOf(sizeLine.text);
  const areSizes = [2, 4].includes(sizes.length) && sizes.every((size) => /^\d+$/.test(size));
  if (!areSizes || !/^[\s",;|]*[^-+.\d\s",;|]/.test(headerLine.text)) return undefined;

  const [rowCount, columnCount, annotationColumns = 1, annotationLines = 0] = sizes.map(Number);
  const lead = 1 + annotationColumns;
  const delimiter =
    DELIMITERS.find((it) => withoutEmptyEnd(splitCells(headerLine.text, it)).length > 1) ?? '\t';
  lines.skipTo(headerLine.number);
  const header = takeCells(lines, delimiter);
  const disagreement = (found: string, declared: number): Error =>
    badInput(
      lines.place,
      `found ${found} where line ${sizeLine.number} of this GCT file declares ${declared}; fetch it again, or correct that line`,
    );
  if (header.length !== lead + columnCount) {
    throw disagreement(counted(Math.max(header.length - lead, 0), 'sample'), columnCount);
  }
  for (let left = annotationLines; left > 0 && (await lines.more());) {
    if (!isBlank(lines.text())) left--;
  }

  const columns = wantedColumns(lines.name, header, lead, wishes);
  const layout = { delimiter, header, lead, columns };
  const { annotations, values } = await readAnnotatedRows(lines, sample, layout, settings);
  const [rowNames] = annotations;
  if (rowNames.length !== rowCount) throw disagreement(counted(rowNames.length, 'row'), rowCount);
  return { format: 'GCT', layout, values, labelColumn: 0, rowNames, samplesIn: 'columns' };
}
