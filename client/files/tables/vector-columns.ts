/** Which columns of a table of vectors to read. */
import { option } from '../../../shared/spelling.js';
import { raiseDoubt } from '../../inputs/doubts.js';
import { decimalOption, type Settings } from '../../inputs/read-options.js';
import { hitsIn } from './evidence.js';
import { type ColumnChoice, gridColumns, type GridColumns } from './grid-columns.js';
import { placesOf, wantedNames } from './matching.js';
import { columnsCalled, type Table } from './table.js';
import { areDigits, countsFrom, INTERCEPT, isTotalName } from './words.js';

export interface Plan extends GridColumns {
  /** Set where the header says that each row is a vector, or that each column is. */
  readonly alongRows?: boolean;
  /** The order in which the columns were asked for. */
  readonly order?: readonly number[];
}

export function planOf(table: Table, settings: Settings): Plan {
  const { names = [], columns } = table;
  const skipped = columnsCalled(table, settings.skipColumns ?? [], option('skipColumns'));
  const choice = {
    labelled: settings.indexColumn,
    skipped,
    skipOption: 'skipColumns' as const,
    wanted: settings.known,
  };
  if (settings.columns) {
    const only = [...new Set(columnsCalled(table, settings.columns, option('columns')))].filter(
      (index) => !skipped.includes(index),
    );
    const order = only.map((index) => only.filter((other) => other < index).length);
    return { ...leavingOthers(table, { ...choice, only }, settings), order };
  }

  // A model may have its bias in a column.
  const bias = settings.bias
    ? names.flatMap((name, at) => (/^(?:\(?intercept\)?_?|bias)$/i.test(name) ? at : []))
    : [];
  if (bias.length > 0 && settings.vectorsIn !== 'rows')
    return { ...leavingOthers(table, { ...choice, only: bias }, settings), alongRows: false };

  const only = columnsOfMatrix(table, settings)?.filter((index) => !skipped.includes(index));
  if (only) {
    const plan = settings.match === 'names' ? leavingOthers : gridColumns;
    return { ...plan(table, { ...choice, only }, settings), alongRows: true };
  }

  // pandas writes a Series without a header as its index and its values.
  const [{ cells: first }] = columns;
  const series = !table.names && table.width === 2 && first.length > 2 && countsFrom(0, first);
  if (series && settings.indexColumn === undefined && settings.vectorsIn !== 'rows') {
    const decimal =
      table.text?.delimiter === ',' && !settings.decimal && areDigits(columns[1].cells);
    const wayOut = `pass ${option('indexColumn', true)} or ${option('indexColumn', false)}${decimal ? `, or ${decimalOption(settings, 'comma')}` : ''}`;
    raiseDoubt(
      settings,
      `${table.place}: the first column counts up from 0, and is read as row numbers; ${wayOut}`,
    );
    return { ...gridColumns(table, { ...choice, labelled: true }, settings), alongRows: false };
  }
  return gridColumns(table, choice, settings);
}

/** For a flag that names the columns to read, and so answers for all others. */
function leavingOthers(table: Table, choice: ColumnChoice, settings: Settings): GridColumns {
  const plan = gridColumns(table, choice, settings);
  return { ...plan, excused: new Set(plan.roles.keys()) };
}

/** If the header has the matrix's names: their columns, and those of a total or an intercept. */
function columnsOfMatrix(table: Table, settings: Settings): number[] | undefined {
  const { names = [], columns, body } = table;
  const wanted = wantedNames(settings);
  if (!wanted || settings.vectorsIn === 'columns') return undefined;
  const used = new Set(placesOf(wanted, names).map((place) => names[place]));
  used.delete(undefined!);
  const labels = columns.filter(({ kind }) => kind === 'text');
  const most = 2 * used.size > Math.min(wanted.length, Math.max(table.width - labels.length, 2));
  if (!most || labels.some(({ cells }) => hitsIn(cells, settings.known) > 0)) return undefined;
  for (const { name, kind, cells } of columns) {
    const full = kind === 'number' && cells.length >= body.length - 1;
    if ((full && isTotalName(name)) || (settings.intercept && INTERCEPT.test(name!)))
      used.add(name!);
  }
  return names.flatMap((name, index) => (used.has(name) ? index : []));
}
