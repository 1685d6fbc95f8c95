/** A Parquet file as a table. Its schema has the names and types, so nothing is sniffed. */
import type { SchemaElement } from 'hyparquet';
import { quote } from '../../../shared/errors.js';
import { badInput, checkLimit } from '../../inputs/faults.js';
import type { Settings } from '../../inputs/read-options.js';
import type { OpenFile } from '../bytes/open.js';
import { byFile } from '../tables/reading.js';
import type { Column, Table } from '../tables/table.js';
import { INEXACT, residualOf } from '../text/decimal.js';
import { type Label, ROLE, type RowReader, type RowRequest } from '../text/rows.js';
import { Tally } from '../text/tally.js';
import { type Cells, type Parquet, withParquet } from './parquet-file.js';

const SAMPLE_CELLS = 2 ** 15;
/** As of a text table, the middle of a wide one is taken to hold values, where its type allows. */
const SAMPLE_COLUMNS = 1024;

interface Field {
  /** As it is stored, or undefined for an index that pandas only describes. */
  readonly element?: SchemaElement;
  readonly name: string;
  readonly isIndex: boolean;
  readonly range?: { readonly start: number; readonly step: number };
}

/** `holds` tells which limits the file must keep, before any of it is unpacked. */
export function withParquetTable<Result>(
  file: OpenFile,
  holds: 'matrix' | 'vectors',
  settings: Settings,
  read: (table: Table) => Promise<Result>,
): Promise<Result> {
  return withParquet(file, settings, async (parquet) => {
    const { name, rowCount } = parquet;
    const fields = fieldsOf(parquet);
    const numbers = fields.filter((field) => !field.isIndex && kindOf(field) === 'number').length;
    if (holds === 'vectors') checkLimit(name, 'rows', rowCount);
    // A list of entries has one on each line, and perhaps some columns that are not used.
    checkLimit(name, 'entries', rowCount * (holds === 'vectors' || numbers > 8 ? numbers : 1));
    checkLimit(name, 'entries', rowCount);
    if (rowCount === 0 || fields.length === 0) throw badInput(name, 'the table is empty; add rows');
    return read(await tableOf(parquet, fields));
  });
}

/** pandas stores its index last, and says so in the metadata. Here it comes first, as in a CSV. */
function fieldsOf({ elements, pandas }: Parquet): Field[] {
  const described = Array.isArray(pandas?.index_columns) ? pandas.index_columns : [];
  const index = described.flatMap((it): Field | [] => {
    if (typeof it === 'string') {
      const element = elements.find(({ name }) => name === it);
      return element
        ? { element, name: it.replace(/^__index_level_\d+__$/, ''), isIndex: true }
        : [];
    }
    const plain = it?.kind !== 'range' || (it.start === 0 && it.step === 1);
    return plain ? [] : { name: String(it.name ?? ''), isIndex: true, range: it };
  });
  const levelled = (pandas?.column_indexes?.length ?? 0) > 1;
  const others = elements.filter((element) => !index.some((it) => it.element === element));
  return [
    ...index,
    ...others.map((element) => ({
      element,
      name: levelled ? joined(element.name) : element.name,
      isIndex: false,
    })),
  ];
}

/** pandas writes a name on several levels as a tuple, such as "('N', 'farm')". */
function joined(tuple: string): string {
  const levels = [...tuple.matchAll(/'([^']*)'|"([^"]*)"|([^\s(),'"]+)/g)];
  return levels
    .map(([, ...forms]) => forms.join(''))
    .join(' ')
    .trim();
}

/** A nested column counts as numbers, so that it is refused or told of, and never just left out. */
function kindOf({ element }: Field): Column['kind'] {
  if (!element || element.num_children) return 'number';
  const type = element.logical_type?.type ?? element.converted_type;
  if (type) return /^(?:U?INT|DECIMAL|FLOAT16|NULL)/.test(type) ? 'number' : 'text';
  return /^(?:BOOLEAN|INT32|INT64|FLOAT|DOUBLE)$/.test(element.type!) ? 'number' : 'text';
}

async function cellsOf(
  parquet: Parquet,
  fields: readonly Field[],
  start: number,
  end: number,
): Promise<Cells[]> {
  const stored = await parquet.read(
    fields.flatMap(({ element }) => element?.name ?? []),
    start,
    end,
  );
  return fields.map(({ element, range }) =>
    element
      ? stored.get(element.name)!
      : Float64Array.from(
          { length: end - start },
          (_, row) => range!.start + range!.step * (start + row),
        ),
  );
}

function textOf(cell: unknown): string {
  if (cell === null || cell === undefined) return '';
  if (cell instanceof Date) return (cell.toJSON() ?? '').replace('T00:00:00.000Z', '');
  if (typeof cell === 'object') return '…';
  return String(typeof cell === 'boolean' ? Number(cell) : cell).trim();
}

async function tableOf(parquet: Parquet, fields: readonly Field[]): Promise<Table> {
  const { name: file, rowCount } = parquet;
  const shown = [...fields.keys()].filter(
    (at) => at < SAMPLE_COLUMNS || at >= fields.length - 16 || kindOf(fields[at]) === 'text',
  );
  const count = Math.min(rowCount, Math.ceil(SAMPLE_CELLS / shown.length));
  const sample = await cellsOf(
    parquet,
    shown.map((at) => fields[at]),
    0,
    count,
  );
  const texts = sample.map((cells) => Array.from(cells, textOf));
  const columns = shown.map((index, at): Column => {
    const { name, isIndex } = fields[index];
    return { index, name, isIndex, kind: kindOf(fields[index]), cells: texts[at].filter(Boolean) };
  });
  return {
    file,
    place: file,
    names: fields.map(({ name }) => name),
    width: fields.length,
    columns,
    body: Array.from({ length: count }, (_, row) => ({ cells: texts.map((cells) => cells[row]) })),
    complete: count === rowCount,
    open: (request) => ({
      rows: new ParquetRows(parquet, fields, request),
      reading: { format: byFile('Parquet') },
    }),
  };
}

/** Unpacks one row group at a time. */
class ParquetRows implements RowReader {
  readonly values = new Float64Array(3);
  readonly residuals = new Int16Array(3);
  readonly labels: Label[] = [];
  readonly tallies: Tally[] = [];
  line = 0;

  constructor(
    private readonly parquet: Parquet,
    private readonly fields: readonly Field[],
    private readonly request: RowRequest,
  ) {
    const { roles, sink } = request;
    roles.forEach((role, column) => {
      if (role !== ROLE.number) this.tallies[column] = new Tally();
    });
    if (!sink) return;
    const width = roles.filter((role) => role === ROLE.number).length;
    checkLimit(parquet.name, 'rows', parquet.rowCount);
    checkLimit(parquet.name, 'entries', parquet.rowCount * width);
  }

  get place(): string {
    return `${this.parquet.name}, row ${this.line}`;
  }

  async forEach(visit: () => void): Promise<void> {
    const { parquet, fields } = this;
    for (const size of parquet.groupSizes) {
      const columns = await cellsOf(parquet, fields, this.line, this.line + size);
      for (let row = 0; row < size; row++) {
        this.line++;
        this.readRow(columns, row);
        visit();
      }
    }
  }

  private readRow(columns: readonly Cells[], row: number): void {
    const { roles, sink } = this.request;
    let numberCount = 0;
    let labelCount = 0;
    for (let column = 0; column < columns.length; column++) {
      const cell = columns[column][row];
      if (roles[column] !== ROLE.number) {
        const label = this.tallied(cell, column);
        if (roles[column] === ROLE.label) this.labels[labelCount++] = label;
        continue;
      }
      const value = this.numberIn(cell, column);
      const wide = Math.abs(value) > Number.MAX_SAFE_INTEGER;
      const residual = !wide ? 0 : typeof cell === 'bigint' ? residualOf(cell) : INEXACT;
      if (sink) sink.push(value, residual);
      else {
        this.values[numberCount] = value;
        this.residuals[numberCount++] = residual;
      }
    }
  }

  private tallied(cell: unknown, column: number): Label {
    const tally = this.tallies[column];
    if (typeof cell === 'string' || cell instanceof Date) {
      const text = textOf(cell);
      tally.takeText(text);
      return text;
    }
    if (cell === null || cell === undefined) return '';
    const value = typeof cell === 'object' ? NaN : Number(cell);
    tally.take(value);
    return Number.isSafeInteger(value) ? value : textOf(cell);
  }

  private numberIn(cell: unknown, column: number): number {
    const { element, name } = this.fields[column];
    const value = typeof cell === 'object' || typeof cell === 'string' ? NaN : Number(cell);
    // The library turns decimals into doubles, which hold whole numbers only up to 2^53.
    const rounded =
      Math.abs(value) > Number.MAX_SAFE_INTEGER && element?.converted_type === 'DECIMAL';
    if (Number.isFinite(value) && !rounded) return value;
    let fault = `holds ${quote(textOf(cell))}, which is not a finite number; replace it with one`;
    if (rounded) fault = 'holds a decimal past 2^53; save it as int64, or as a double';
    else if (element?.num_children)
      fault = 'holds lists or records; give each number its own column';
    else if (cell === null || cell === undefined) fault = 'is null; write 0 if that is meant';
    else if (typeof cell === 'string') fault = 'holds text; save it as numbers';
    const advice = this.request.advice?.(column) ?? '';
    throw badInput(this.place, `the column ${quote(name)} ${fault}${advice}`);
  }
}
