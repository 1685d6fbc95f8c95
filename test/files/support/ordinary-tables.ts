/** Tables as people and their tools write them, each with what its author meant. */
import fc from 'fast-check';

const oneOf = (text) => fc.constantFrom(...text.split('|'));

const PREAMBLES = oneOf(
  '||||# Directed graph|# my data|# weighted edge list|% sample run 3|# image size 28x28|# batch size: 32, 64' +
    '|# Total cost|My title|Export of 2024|# from my model|# weights from run|# cut from 100 rows and 50 columns' +
    '|# type: real\n# name: x|# source: survey|# time series|# node weights|// comment here|Table 1|Matrix A\n' +
    '|Loads, in kW|# Created 2024-01-31 12:00|# user id|Results; draft|# id x|# sample data',
);

const style = fc.record({
  preamble: PREAMBLES,
  delimiter: fc.constantFrom(',', ',', ';', '\t', ' '),
  quoted: fc.constantFrom(false, false, true),
  trailing: fc.constantFrom(false, false, false, true),
  commented: fc.constantFrom(false, false, false, true),
  ending: fc.constantFrom('\n', '\r\n'),
});

function written(header, rows, { preamble, delimiter, quoted, trailing, commented, ending }) {
  const cell = (it) => {
    if (typeof it === 'number') return delimiter === ';' ? String(it).replace('.', ',') : it;
    return quoted || (delimiter === ' ' && /^$| /.test(it)) ? `"${it}"` : it;
  };
  const line = (cells) => cells.map(cell).join(delimiter) + (trailing ? delimiter : '');
  const top = header && (commented ? '# ' : '') + line(header);
  return [preamble, top, ...rows.map(line)].filter(Boolean).join(ending) + ending;
}

const numbers = (count) =>
  fc
    .tuple(
      fc.boolean(),
      fc.array(fc.integer({ min: 1, max: 900 }), { minLength: count, maxLength: count }),
    )
    .map(([real, list]) =>
      list
        .map((it, at) => ((it * 37 + at * 101) % 900) + 1)
        .map((it) => (real ? it / 4 - 50.5 : it)),
    );

const grid = (height, width) =>
  numbers(height * width).map((all) =>
    Array.from({ length: height }, (_, row) => all.slice(row * width, (row + 1) * width)),
  );

/** What a column beside the values holds, by its name. */
const BESIDE = {
  '': (row) => row,
  id: (row) => row + 1,
  index: (row) => row,
  name: (row) => `n${row}`,
  item: (row) => `item ${row}`,
  date: (row) => `2024-01-${10 + row}`,
  unit: () => 'kW',
  note: (row) => (row % 2 ? '' : 'ok'),
};
const beside = (names, row) => names.map((name) => BESIDE[name](row));
const BEFORE = fc.constantFrom(
  [],
  [],
  [''],
  ['id'],
  ['index'],
  ['name'],
  ['date'],
  ['item', 'unit'],
  ['', 'name'],
);
const AFTER = fc.constantFrom([], [], [], ['note'], ['unit']);

export const entryTables = fc
  .record({
    axes: oneOf(
      '||source,target|a,b|u,v|from,to|row,col|i,j|x,y|user,item|id1,id2|V1,V2|src,dst|parent,child|user_id,item_id|n1,n2',
    ),
    value: oneOf('|value|weight|w|x|count|time|cost|rating|km|V3|amount|total|n3|flow'),
    positions: fc.uniqueArray(fc.nat(34), { maxLength: 9 }),
    values: numbers(10),
    base: fc.constantFrom(0, 1),
    before: fc.constantFrom([], [], [''], ['id'], ['name']),
    after: AFTER,
    style,
  })
  .map(({ axes, value, positions, values, base, before, after, style }) => {
    const meant = Array.from({ length: 6 }, () => Array(6).fill(0));
    const [front, back] = axes ? [before, after] : [[], []];
    const rows = [...positions.toSorted((a, b) => a - b), 35].map((position, at) => {
      const [row, column] = [Math.floor(position / 6), position % 6];
      meant[row][column] = value ? values[at] : 1;
      return [
        ...beside(front, at),
        row + base,
        column + base,
        ...(value ? [values[at]] : []),
        ...beside(back, at),
      ];
    });
    const header = axes && [...front, ...axes.split(','), ...(value ? [value] : []), ...back];
    return { text: written(header, rows, style), options: { indexBase: base }, meant };
  });

const gridTables = (headers) =>
  fc
    .record({ header: headers.map((it) => it.split(',')), height: fc.integer({ min: 2, max: 7 }) })
    .chain(({ header, height }) =>
      fc
        .record({
          cells: grid(height, header.length),
          headed: fc.constantFrom(true, true, false),
          before: BEFORE,
          after: AFTER,
          total: fc.constantFrom(false, false, true),
          style,
        })
        .map(({ cells, headed, before, after, total, style }) => {
          const [front, back] = headed ? [before, after] : [[], []];
          const rows = cells.map((row, at) => [...beside(front, at), ...row, ...beside(back, at)]);
          const sums = header.map((_, at) => cells.reduce((sum, row) => sum + row[at], 0));
          if (total && front.length === 1) rows.push(['Total', ...sums, ...back.map(() => '')]);
          return { text: written(headed && [...front, ...header, ...back], rows, style), cells };
        }),
    );

export const denseTables = gridTables(
  oneOf(
    'a,b,c,d|age,dose,sex,mean radius|x1,x2,x3|rs1,rs2,rs3,rs4|north,south|0,1,2,3,4|2021,2022,2023|price,count,year built,area',
  ),
).map(({ text, cells }) => ({ text, options: {}, meant: cells }));

export const vectorTables = fc
  .tuple(
    gridTables(
      oneOf(
        'x|value|0|a,b|x,y,z|load|bus,car|total|mean|pos,neg|start,end|year|customers,revenue|0,1|Case 1,Case 2|Load (kW)',
      ),
    ),
    fc.constantFrom(false, false, true),
  )
  .map(([{ text, cells }, inRows]) => {
    const columns = cells[0].map((_, at) => cells.map((row) => row[at]));
    const meant = inRows && columns.length > 1 ? cells : columns;
    return { text, options: { length: meant[0].length }, meant };
  });
