/** Entries as a file lists them, and the decisions that have to wait for the last one. */
import { quote } from '../../../shared/errors.js';
import { LIMITS } from '../../../shared/protocol/limits.js';
import { cooToCsr } from '../../../shared/sparse/coo.js';
import { type Csr, rowLength, transposed } from '../../../shared/sparse/csr.js';
import { byFrontEnd, option } from '../../../shared/spelling.js';
import { atLine, badInput, checkLimit, checkShape, counted } from '../../inputs/faults.js';
import { raiseDoubt } from '../../inputs/doubts.js';
import type { Settings } from '../../inputs/read-options.js';
import { EntryList } from '../text/entry-list.js';
import type { Declared } from './table.js';
import { decided, type Decision, type Reading } from './reading.js';
import { isSymmetric, mirrored, sum } from './undirected.js';

const asNames = (): string =>
  `; or pass ${option('entryIds', 'names')} if they are ids, such as account numbers`;
const MOST_INDICES = Math.min(LIMITS.rows, LIMITS.columns);

/** What the indices along one axis have shown. */
class Extent {
  first = -1;
  /** Of all but the first, which may turn out to be a size. */
  largestLater = -1;
  largest = -1;
  largestLine = 0;
  zeroLine = 0;

  constructor(readonly axis: 'row' | 'column') {}

  /** Whether this is an index that tells nothing new, as most do. */
  has(index: number): boolean {
    return index > 0 && index <= this.largestLater && (index | 0) === index;
  }
}

export class Entries {
  count = 0;
  readonly extents = [new Extent('row'), new Extent('column')] as const;
  /** Added to a refusal that may be due to the file's not being a list of entries at all. */
  otherwise = '';
  /** Whether --entry-ids can apply to this file. */
  mayBeNames = false;
  private readonly directed = new EntryList();
  private readonly undirected = new EntryList();
  /** How many entries lie above the diagonal, and below. */
  private readonly sides = [0, 0];
  private nodeNames?: readonly string[];

  constructor(
    private readonly name: string,
    private declared: Declared,
    private readonly settings: Settings,
  ) {}

  /** The caller pushes the value, if entries have one, to the list that comes back. */
  add(line: number, row: number, column: number, undirected = this.declared.undirected): EntryList {
    const rows = this.extents[0];
    const columns = this.extents[1];
    if (!rows.has(row)) this.take(rows, row, line);
    if (!columns.has(column)) this.take(columns, column, line);
    if (this.count++ === LIMITS.entries) checkLimit(atLine(this.name, line), 'entries', this.count);
    if (row !== column) this.sides[row < column ? 0 : 1]++;
    const list = (this.settings.undirected ?? undirected) ? this.undirected : this.directed;
    list.pushPosition(row, column);
    return list;
  }

  private take(extent: Extent, index: number, line: number): void {
    if (!Number.isInteger(index) || index < 0) {
      const fault = `${extent.axis} ${index} is not an index; each line must hold a row, a column and perhaps a value`;
      throw badInput(atLine(this.name, line), fault + this.otherwise);
    }
    if (index === 0) extent.zeroLine ||= line;
    if (this.count === 0) extent.first = index;
    else if (index > extent.largestLater) extent.largestLater = index;
    if (index <= extent.largest) return;
    if (index > MOST_INDICES) {
      const place = atLine(this.name, line);
      checkLimit(place, `${extent.axis}s`, index, this.mayBeNames ? asNames() : '');
    }
    extent.largest = index;
    extent.largestLine = line;
  }

  /** For entries whose rows and columns were numbered from 0 by their names. */
  finishNamed(
    rowNames: readonly string[],
    columnNames: readonly string[],
  ): ReturnType<Entries['finish']> {
    const shape = [rowNames.length, columnNames.length] as const;
    this.declared = { ...this.declared, indexBase: 0, shape };
    this.nodeNames = rowNames;
    // The order of first appearance puts most edges above the diagonal, so that is no sign of anything.
    const { matrix, reading } = this.finish(false);
    return { matrix, reading: { shape: reading.shape, undirected: reading.undirected } };
  }

  /** `named` says that a header calls the axes row and column, or by names of their own. */
  finish(square: boolean, named = true): { matrix: Csr; reading: Partial<Reading> } {
    const { name, declared, settings, directed, undirected } = this;
    const whole = this.checkCount();
    const indexBase = this.indexBase();
    const shape = this.shape(indexBase.value, square || undirected.length > 0, whole);
    const [rowCount, columnCount] = shape.value;
    const matrixOf = (list: EntryList): Csr => {
      if (indexBase.value === 1) list.decrementIndices();
      return cooToCsr({ rowCount, columnCount, blocks: list.blocks() }, name);
    };
    let matrix = matrixOf(undirected.length > 0 ? undirected : directed);
    if (undirected.length > 0) {
      matrix = mirrored(matrix, name, this.nodeNames ?? indexBase.value, declared.multiple);
      if (directed.length > 0) matrix = sum(matrix, matrixOf(directed), name);
    }
    const stated = undirected.length > 0 || declared.undirected;
    const symmetry = decided(settings.undirected, stated, () =>
      this.doubtDirection(matrix, square),
    );
    if (shape.by === 'guess') this.doubtShape(matrix, named);
    return { matrix, reading: { indexBase, shape, undirected: symmetry } };
  }

  /** Whether the file has all the entries that it declares. Edges may be listed both ways. */
  private checkCount(): boolean {
    const { name, count, declared, settings } = this;
    const { entryCount, nodeCount, format } = declared;
    if (entryCount === undefined || count === entryCount) return true;
    const fault = `the file declares ${counted(entryCount, 'entry', 'entries')} and has ${count}`;
    if (format === 'Octave' || format === 'size line')
      throw badInput(name, `${fault}; fetch it again, or correct it`);
    if (count > entryCount || (nodeCount !== undefined && 2 * count === entryCount)) return true;
    if (!settings.shape)
      raiseDoubt(
        settings,
        `${name}: ${fault}; fetch it again, or pass ${option('shape')} if it is meant as a part`,
      );
    return false;
  }

  /** An index of 0 proves base 0, and one equal to the stated size proves base 1. */
  private indexBase(): Decision<0 | 1> {
    const { name, extents, declared, settings } = this;
    const zero = extents.find(({ zeroLine }) => zeroLine > 0);
    if (zero && settings.indexBase === 1) {
      const fault = `${zero.axis} 0 is below ${option('indexBase', 1)}`;
      throw badInput(
        atLine(name, zero.zeroLine),
        `${fault}; correct it, or pass ${option('indexBase', 0)}`,
      );
    }
    const shape = settings.shape ?? declared.shape;
    const largest = Math.max(extents[0].largest, extents[1].largest);
    const reaches = shape
      ? extents.some((extent, axis) => extent.largest >= shape[axis])
      : largest === declared.nodeCount;
    const shown = zero ? 0 : (declared.indexBase ?? (reaches || this.count === 0 ? 1 : undefined));
    return decided(settings.indexBase, shown, () => {
      throw badInput(
        name,
        `no index is 0, so they may count from 1 or from 0; pass ${option('indexBase', 1)} (MATLAB, R, Julia) or ${option('indexBase', 0)} (Python, C)${this.otherwise}${this.mayBeNames ? asNames() : ''}`,
      );
    });
  }

  private shape(base: 0 | 1, square: boolean, whole: boolean): Decision<readonly number[]> {
    const { name, extents, declared, settings } = this;
    const needed = extents.map(({ largest }) => Math.max(largest + 1 - base, 0));
    const side = Math.max(...needed);
    const nodes =
      whole && square && declared.nodeCount !== undefined
        ? Math.max(declared.nodeCount, side)
        : undefined;
    const shape = decided<readonly number[]>(
      settings.shape,
      declared.shape ?? (nodes === undefined ? undefined : [nodes, nodes]),
      () => (square ? [side, side] : needed),
    );
    checkShape(name, shape.value[0], shape.value[1]);
    extents.forEach(({ axis, largest, largestLine }, index) => {
      if (needed[index] <= shape.value[index]) return;
      const source = shape.by === 'flag' ? `of ${option('shape')}` : 'that the file declares';
      const fault = `${axis} ${largest} is outside the ${counted(shape.value[index], axis)} ${source}, counting from ${base}`;
      throw badInput(
        atLine(name, largestLine),
        `${fault}; correct it, ${option('shape')} or ${option('indexBase')}${this.otherwise}`,
      );
    });
    return shape;
  }

  /** A vector's length checks the columns, but nothing checks the rows. */
  private doubtShape(matrix: Csr, named: boolean): void {
    const { name, declared, settings } = this;
    const guess = [matrix.rowCount, matrix.columnCount];
    const [results, inputs] = settings.transposed ? guess.toReversed() : guess;
    const hint = declared.shapeHint?.slice(0, 2);
    const hinted = hint?.every((size, axis) => size >= guess[axis]) && `${hint}` !== `${guess}`;
    const nearlySquare =
      results < inputs && (!named || inputs - results <= Math.max(2, inputs / 4));
    const hasEmptyRow = (rows: Csr): boolean =>
      rows.rowPointers.some((_, row) => row < rows.rowCount && rowLength(rows, row) === 0);
    const gappy = (): boolean =>
      results !== inputs && hasEmptyRow(settings.transposed ? transposed(matrix) : matrix);
    if (!hinted && !nearlySquare && !gappy()) return;
    const larger = hinted ? hint : results < inputs ? [inputs, inputs] : undefined;
    const other = larger
      ? byFrontEnd({ command: larger.join('x'), library: option('shape', larger) })
      : 'a larger one';
    const doubt = `the largest indices give the shape ${guess.join('x')}, which leaves out any empty ${settings.transposed ? 'columns' : 'rows'} at the end`;
    raiseDoubt(
      settings,
      `${name}: ${doubt}; pass ${option('shape', guess)} to confirm it, or ${other}`,
    );
  }

  /** An undirected graph is often saved as one triangle, with no word about it. */
  private doubtDirection(matrix: Csr, square: boolean): false {
    const { name, declared, settings, sides } = this;
    const hint =
      declared.symmetryHint !== undefined &&
      !isSymmetric(matrix) &&
      `the file says ${quote(declared.symmetryHint)}`;
    const oneSided =
      square &&
      Math.min(...sides) === 0 &&
      Math.max(...sides) >= 10 &&
      'all edges lie on one side of the diagonal';
    if (hint || oneSided) {
      raiseDoubt(
        settings,
        `${name}: ${hint || oneSided}, but entries are not mirrored; pass ${option('undirected', true)} or ${option('undirected', false)}`,
      );
    }
    return false;
  }
}
