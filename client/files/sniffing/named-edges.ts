import { quote } from '../../../shared/errors.js';
import { raiseDoubt } from '../../inputs/doubts.js';
import { atLine, badInput } from '../../inputs/faults.js';
import { headerOption, type Settings } from '../../inputs/read-options.js';
import { rolesIn } from '../tables/entry-columns.js';
import type { Delimiter } from '../text/cells.js';
import type { Lines, Sample } from '../text/lines.js';
import { isNumber } from '../text/number-style.js';
import { isText } from './cell-kinds.js';
import { rowsOf, tableOf, type TextTable } from './text-table.js';

/** For edges between named nodes that have no weights, so that no number shows where they start. */
export function namedEdgesHead(
  lines: Lines,
  sample: Sample,
  delimiter: Delimiter,
  settings: Settings,
): TextTable | undefined {
  const rows = rowsOf(sample, delimiter);
  const later = rows.slice(rows.length >> 1);
  const isEdge = (cells: readonly string[]): boolean =>
    cells.length > 1 && cells.slice(0, 2).every(isText) && !cells.some(isNumber);
  if (2 * later.filter(({ cells }) => isEdge(cells)).length <= later.length) return undefined;
  const dicts = rows.find(({ cells }) => cells[2]?.startsWith('{'));
  if (dicts) {
    throw badInput(
      atLine(sample.name, dicts.number),
      'named nodes with a dict of attributes are not read; write the source, the target and the weight on each line',
    );
  }
  if (rows.length < 2) return undefined;
  const head = { lines, sample, delimiter };
  const under = (at: number): TextTable =>
    tableOf({
      ...head,
      above: rows.slice(0, at + 1),
      body: rows.slice(at + 1),
      nameRows: at < 0 ? [] : [rows[at].cells],
    });
  const roles = rows
    .slice(0, Math.min(8, rows.length - 1))
    .findIndex(({ cells }) => !rolesIn(cells).slice(0, 2).includes(-1));
  if (roles >= 0 && settings.header !== false) return under(roles);
  const [first] = rows;
  if (first.cells.length !== 2 && !settings.entryColumns) return undefined;
  if (settings.header !== undefined && !settings.shared?.header)
    return under(settings.header ? 0 : -1);
  // A header's words are no nodes: they come up neither again, nor among the other operand's names.
  const nodes = new Set(rows.slice(1).flatMap(({ cells }) => cells));
  if (first.cells.some((cell) => nodes.has(cell) || settings.known?.has(cell))) return under(-1);
  const isHeader = settings.header ?? settings.known !== undefined;
  const doubt = `${quote(first.text)} may be a header or an edge, and is read as ${isHeader ? 'a header' : 'an edge'}`;
  const flags = `${headerOption(settings, true)} or ${headerOption(settings, false)}`;
  raiseDoubt(settings, `${atLine(sample.name, first.number)}: ${doubt}; pass ${flags}`);
  return under(isHeader ? 0 : -1);
}
