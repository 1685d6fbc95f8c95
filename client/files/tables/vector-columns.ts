/** Which columns of a table of vectors to read. */
import { raiseDoubt } from '../../inputs/doubts.js';
import { flagFor, type Settings } from '../../inputs/read-options.js';
import { ROLE } from '../text/rows.js';
import { gridColumns, type GridColumns } from './grid-columns.js';
import { doubtExtra, placesOf, wantedNames } from './matching.js';
import { columnsCalled, type Table, titleOf } from './table.js';
import { INTERCEPT } from './unlisted.js';
import { areDigits, countsFrom, isTotalName } from './words.js';

export interface Plan extends GridColumns {
  /** Set where the header says that each row is a vector, or that each column is. */
  readonly alongRows?: boolean;
  /** The order in which the columns were asked for. */
  readonly order?: readonly number[];
}

export function planOf(table: Table, settings: Settings): Plan {
  const { names = [], columns, sample } = table;
  const wanted = wantedNames(settings);
  const skipFlag = '--skip-columns';
  const wishes = {
    labelled: settings.indexColumn,
    skipped: columnsCalled(table, settings.skipColumns ?? [], skipFlag),
    skipFlag,
    wanted: wanted && new Set(wanted),
  };
  if (settings.columns) {
    const only = [...new Set(columnsCalled(table, settings.columns, '--columns'))].filter(
      (index) => !wishes.skipped.includes(index),
    );
    const order = only.map((index) => only.filter((other) => other < index).length);
    return { ...gridColumns(table, { ...wishes, only }, settings), order };
  }

  // The PGS Catalog's scoring files, and a model that has its bias in a column.
  const sought = settings.bias ? /^(?:\(?intercept\)?_?|bias)$/i : /^effect_weight(?:$|_)/i;
  const chosen = names.flatMap((name, index) => (sought.test(name) ? index : []));
  if (chosen.length > 0 && settings.vectorsIn !== 'rows') {
    const special = columns.find(
      ({ name, cells }) =>
        /^is_(?:dominant|recessive|interaction)$/.test(name ?? '') &&
        cells.some((cell) => /^true$/i.test(cell)),
    );
    if (special) {
      const doubt = `${titleOf(table, special.index)} marks weights that are not per allele, but all are multiplied alike`;
      raiseDoubt(
        settings,
        `${sample.name}: ${doubt}; recode those variants in the matrix, and pass --columns ${names[chosen[0]]}`,
      );
    }
    return { ...gridColumns(table, { ...wishes, only: chosen }, settings), alongRows: false };
  }

  const places = wanted && settings.vectorsIn !== 'columns' ? placesOf(wanted, names) : [];
  const inLabels =
    wanted &&
    columns.some(
      ({ cells, kind }) => kind === 'text' && cells.some((cell) => wishes.wanted!.has(cell)),
    );
  if (2 * places.filter((place) => place >= 0).length > places.length && !inLabels) {
    const used = new Set(places.map((place) => names[place]));
    for (const name of names) if (settings.intercept && INTERCEPT.test(name)) used.add(name);
    const only = names.flatMap((name, index) => (used.has(name) ? index : []));
    if (!places.includes(-1)) {
      const { roles } = gridColumns(table, wishes, { ...settings, onWarning: () => undefined });
      const extra = names.filter(
        (name, index) => roles[index] === ROLE.number && !used.has(name) && !isTotalName(name),
      );
      doubtExtra(extra, sample.name, settings);
    }
    return { ...gridColumns(table, { ...wishes, only }, settings), alongRows: true };
  }

  // pandas writes a Series without a header as its index and its values.
  const [{ cells: first }] = columns;
  const series = !table.names && table.width === 2 && first.length > 2 && countsFrom(0, first);
  if (series && settings.indexColumn === undefined && settings.vectorsIn !== 'rows') {
    const decimal = table.delimiter === ',' && !settings.decimal && areDigits(columns[1].cells);
    const wayOut = `pass --index-column or --no-index-column${decimal ? `, or ${flagFor(settings, 'decimal')} comma` : ''}`;
    raiseDoubt(
      settings,
      `${table.place}: the first column counts up from 0, and is read as row numbers; ${wayOut}`,
    );
    return { ...gridColumns(table, { ...wishes, labelled: true }, settings), alongRows: false };
  }
  return gridColumns(table, wishes, settings);
}
