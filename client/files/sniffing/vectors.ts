import { quote } from '../../../shared/errors.js';
import { option } from '../../../shared/spelling.js';
import { raiseDoubt } from '../../inputs/doubts.js';
import { badInput } from '../../inputs/faults.js';
import type { Settings } from '../../inputs/read-options.js';
import { hitsIn } from '../tables/evidence.js';
import type { Table } from '../tables/table.js';
import { areIndices, isKeyName, isLikelyKeyName, isNumbering } from '../tables/words.js';
import { mayBeKeyName, rises } from '../tables/words.js';
import type { Lines, Sample } from '../text/lines.js';
import { declaredIn } from './comments.js';
import { vectorDelimiter } from './delimiter.js';
import { readHead } from './head.js';
import { withNumericHeader } from './numeric-header.js';
import { tableOf, type TextTable } from './text-table.js';

/** Text with one value per line, one line of values, or a vector in each column or row. */
export function tableOfVectors(lines: Lines, sample: Sample, settings: Settings): Table {
  const head = readHead(lines, sample, vectorDelimiter(sample, settings), settings);
  const declared = declaredIn(sample, head.body[0].number);
  if (declared.format === 'Octave' && declared.matrixAs === 'entries') {
    throw badInput(lines.name, "Octave's sparse vectors are not read; save full(x)");
  }
  if (declared.format) return head;
  return withNumericHeader(withoutLooseNames(head, settings), settings.length, settings);
}

/** "# user id" may be prose. It makes no key of a first column that could not place the values. */
function withoutLooseNames(table: TextTable, settings: Settings): TextTable {
  const { names, above, columns, delimiter, sample, width, place } = table;
  const { length, indexColumn, match, missing, skipColumns, vectorsIn, known } = settings;
  if (!names || above.length > 0 || width < 2) return table;
  const [{ name, cells, kind }] = columns;
  const phrase = names.join(' ');
  const flagged = indexColumn ?? match ?? missing ?? skipColumns ?? settings.columns;
  const afterFirst = width - 1 - columns.filter((it) => it.kind === 'empty').length;
  const inRows = vectorsIn
    ? vectorsIn === 'rows'
    : afterFirst === (length ?? Math.max(afterFirst, 2));
  if (flagged !== undefined || inRows || kind !== 'number') return table;
  if (delimiter !== ' ' && !sample.lines.some(({ text }) => text.includes(phrase))) return table;
  if (!mayBeKeyName(name) || isKeyName(name) || isLikelyKeyName(name)) return table;
  const keys = areIndices(cells);
  const places = keys && (rises(cells) || isNumbering(cells) || hitsIn(cells, known) > 0);
  if (places || !(keys || isKeyName(phrase))) return table;
  const doubt = `column 1 is read as a vector, but the comment ${quote(phrase)} may say that it labels the rows`;
  raiseDoubt(
    settings,
    `${place}: ${doubt}; pass ${option('indexColumn', false)}, or ${option('indexColumn', true)} if it does`,
  );
  return tableOf({ ...table, nameRows: [] });
}
