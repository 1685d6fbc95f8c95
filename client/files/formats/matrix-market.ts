import { quote } from '../../../shared/errors.js';
import { cooToCsr } from '../../../shared/sparse/coo.js';
import type { Csr } from '../../../shared/sparse/csr.js';
import { option } from '../../../shared/spelling.js';
import { isBlank, isComment, splitCells } from '../text/cells.js';
import { INEXACT } from '../text/decimal.js';
import { EntryList } from '../text/entry-list.js';
import { atLine, badInput, checkLimit, checkShape, COMPLEX, counted } from '../../inputs/faults.js';
import type { Lines } from '../text/lines.js';
import { isCount } from '../../inputs/read-options.js';
import { Rows } from '../text/rows.js';

export const BANNER = /^\s*%+\s*MatrixMarket\s+(?:matrix|vector)\b|^\s*%%MatrixMarket/i;

interface Banner {
  /** A `vector` has no column in its size line or its entries. */
  readonly indexCount: 1 | 2;
  readonly dense: boolean;
  readonly field: 'real' | 'integer' | 'pattern';
  readonly mirror: 1 | -1 | undefined;
}

export interface MarketHeader extends Banner {
  readonly rowCount: number;
  readonly columnCount: number;
  /** Lines of data, which for a symmetric matrix cover one triangle. */
  readonly entryCount: number;
  /** The size line. */
  readonly place: string;
}

const FIELDS = new Map<string, Banner['field']>([
  ['real', 'real'],
  ['double', 'real'],
  ['integer', 'integer'],
  ['unsigned-integer', 'integer'],
  ['pattern', 'pattern'],
]);
const MIRRORS = new Map<string, Banner['mirror']>([
  ['general', undefined],
  ['symmetric', 1],
  ['hermitian', 1],
  ['skew-symmetric', -1],
]);

/** Reads from the banner, which is the next line, through the size line. */
export async function readMarketHeader(lines: Lines): Promise<MarketHeader> {
  const banner = parseBanner(lines.text(), lines.place);
  while (await lines.more()) {
    const line = lines.text();
    if (!isBlank(line) && !isComment(line)) return parseSize(line, banner, lines.place);
  }
  throw badInput(lines.place, 'the file ends before its size line; fetch or write it again');
}

function parseBanner(line: string, place: string): Banner {
  const text = line.toLowerCase().replace(/^\s*%+\s*matrixmarket/, '');
  const [object = '', format = '', field = '', symmetry = ''] = text.trim().split(/\s+/, 4);
  const demand = (word: string, choices: string[]): void => {
    if (choices.includes(word)) return;
    const fault = word ? `the banner has ${quote(word)}` : 'the banner ends';
    throw badInput(place, `${fault} where one of these belongs: ${choices.join(', ')}`);
  };
  demand(object, ['matrix', 'vector']);
  demand(format, ['coordinate', 'array']);
  if (field === 'complex') throw badInput(place, COMPLEX);
  demand(
    field,
    [...FIELDS.keys()].filter((name) => name !== 'pattern' || format !== 'array'),
  );
  demand(symmetry, object === 'vector' ? ['general'] : [...MIRRORS.keys()]);
  return {
    indexCount: object === 'vector' ? 1 : 2,
    dense: format === 'array',
    field: FIELDS.get(field)!,
    mirror: MIRRORS.get(symmetry),
  };
}

function parseSize(line: string, banner: Banner, place: string): MarketHeader {
  const { indexCount, dense, mirror } = banner;
  const names = [...['rows', 'columns'].slice(0, indexCount), ...(dense ? [] : ['entries'])];
  const cells = splitCells(line, ' ');
  const sizes = cells.map((cell) => (/^\+?\d[\d.e+]*$/i.test(cell) ? Number(cell) : NaN));
  if (sizes.length !== names.length || !sizes.every(isCount)) {
    const rule = `${counted(names.length, 'whole number')} (${names.join(', ')})`;
    throw badInput(place, `the size line is ${quote(line.trim())}; it must have ${rule}`);
  }
  const rowCount = sizes[0];
  const columnCount = indexCount === 2 ? sizes[1] : 1;
  checkShape(place, rowCount, columnCount);
  if (mirror && rowCount !== columnCount) {
    const fault = `a ${rowCount}x${columnCount} matrix cannot be symmetric`;
    throw badInput(place, `${fault}; correct the size, or write "general" in the banner`);
  }
  const denseCount = mirror ? (rowCount * (rowCount + mirror)) / 2 : rowCount * columnCount;
  const entryCount = dense ? denseCount : sizes[indexCount];
  checkLimit(place, 'entries', dense ? rowCount * columnCount : entryCount);
  return { ...banner, rowCount, columnCount, entryCount, place };
}

/** Reads the rest of the file. `base` is given where --index-base can change it. */
export async function readMarketEntries(
  lines: Lines,
  header: MarketHeader,
  base?: 0 | 1,
): Promise<Csr> {
  const { rowCount, columnCount, entryCount, indexCount, dense, field, mirror } = header;
  const rows = new Rows(lines, { delimiter: ' ' });
  const entries = new EntryList();
  const valueAt = dense ? 0 : indexCount;
  const width = field === 'pattern' ? valueAt : valueAt + 1;
  // An array runs down each column: all of it, or from the diagonal, or from just below that.
  const firstRow = (column: number): number => (mirror ? column + (mirror < 0 ? 1 : 0) : 0);
  let row = firstRow(0) - 1;
  let column = 0;
  let [lowerLine, upperLine, diagonalCount] = [0, 0, 0];

  await rows.forEach(() => {
    if (entries.length === entryCount) {
      const fault = `there are more entries than the declared ${entryCount}`;
      throw badInput(rows.place, `${fault}; correct the size line`);
    }
    if (rows.count !== width) throw wrongWidth(rows, header, width);
    if (!dense) {
      row = indexAt(rows, 0, rowCount, base);
      if (indexCount === 2) column = indexAt(rows, 1, columnCount, base);
    } else if (++row === rowCount) row = firstRow(++column);
    if (row > column) lowerLine ||= rows.line;
    else if (row < column) upperLine ||= rows.line;
    else diagonalCount++;
    entries.pushPosition(row, column);
    if (field === 'pattern') return;
    const value = rows.values[valueAt];
    if (field === 'integer' && !isWhole(rows, valueAt)) {
      throw badInput(rows.place, 'the value is not an integer; write "real" in the banner');
    }
    entries.values.push(value, rows.residuals[valueAt]);
  });

  if (entries.length < entryCount) {
    const fault = `the file ends after ${entries.length} of the declared ${entryCount} entries`;
    throw badInput(rows.place, `${fault}; fetch it again, or correct the size line`);
  }
  const matrix = cooToCsr({ rowCount, columnCount, blocks: entries.blocks(), mirror }, lines.name);
  // Mirroring a file that lists both triangles would double its values.
  if (mirror && lowerLine && upperLine && matrix.values.length < 2 * entryCount - diagonalCount) {
    throw badInput(
      atLine(lines.name, Math.max(lowerLine, upperLine)),
      'a symmetric file repeats entries and uses both triangles; keep one, or write "general" in the banner',
    );
  }
  return matrix;
}

/** Within 64 bits, this also sees a fraction that is too small for a double. */
function isWhole({ values, residuals }: Rows, cell: number): boolean {
  if (residuals[cell] === INEXACT) return Math.abs(values[cell]) >= 2 ** 63;
  return Number.isInteger(values[cell]);
}

function indexAt(rows: Rows, cell: 0 | 1, size: number, base: 0 | 1 | undefined): number {
  const index = rows.values[cell];
  const first = base ?? 1;
  const whole = isWhole(rows, cell);
  if (whole && index >= first && index < size + first) return index - first;
  const axis = cell === 0 ? 'row' : 'column';
  if (!whole) throw badInput(rows.place, `${axis} ${index} is not a whole number`);
  let wayOut = index < 1 ? 'Matrix Market counts from 1' : 'correct it or the size line';
  if (base === 1 && index === 0) wayOut += `; pass ${option('indexBase', 0)} if this file does not`;
  if (base === 0) wayOut = `correct it, or drop ${option('indexBase', 0)}`;
  throw badInput(
    rows.place,
    `${axis} ${index} is outside the declared ${counted(size, axis)}; ${wayOut}`,
  );
}

function wrongWidth(rows: Rows, { dense, field }: MarketHeader, width: number): Error {
  const kind = `${dense ? 'array' : 'coordinate'} ${field}`;
  const fault = `found ${counted(rows.count, 'number')} where "${kind}" has ${width}`;
  return badInput(rows.place, `${fault}; correct the line or the banner`);
}
