import { quote } from '../../../shared/errors.js';
import { option } from '../../../shared/spelling.js';
import { badInput } from '../../inputs/faults.js';
import { raiseDoubt } from '../../inputs/doubts.js';
import { type DecimalMark, decimalOption, type Settings } from '../../inputs/read-options.js';
import { type Delimiter, isSpreadsheetError } from './cells.js';
import { type DecimalScanner, POINT } from './decimal.js';

const PLAIN = {
  point: /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[ed][-+]?\d+)?$/i,
  comma: /^[-+]?(?:\d+(?:,\d*)?|,\d+)(?:[ed][-+]?\d+)?$/i,
};
const GROUPED = {
  point: /^[-+]?[1-9]\d{0,2}([, '’\u00a0\u202f])\d{3}(?:\1\d{3}){0,100}(?:\.\d*)?$/,
  comma: /^[-+]?[1-9]\d{0,2}([. '’\u00a0\u202f])\d{3}(?:\1\d{3}){0,100}(?:,\d*)?$/,
};

/** The cell with a decimal point and no thousands separators, if it is a number under `mark`. */
export function reading(cell: string, mark: DecimalMark): string | undefined {
  if (PLAIN[mark].test(cell)) return cell.replace(',', '.');
  // Accountants put a negative amount in brackets.
  const text = cell.replaceAll('\u2212', '-').replace(/^\(\s*([\d.,].*?)\s*\)$/, '-$1');
  if (PLAIN[mark].test(text)) return text.replace(',', '.');
  const separator = GROUPED[mark].exec(text)?.[1];
  return separator && text.replaceAll(separator, '').replace(',', '.');
}

export function isNumber(cell: string): boolean {
  return (reading(cell, 'point') ?? reading(cell, 'comma')) !== undefined;
}

/** How programs write a value that is missing or not finite. */
export function isMissing(cell: string): boolean {
  const missing = /^(?:[-+]?(?:nan|inf|infinity|∞)|<?na>?|n\/a|null|none|missing|##+|[-–—?.]+)$/i;
  return missing.test(cell) || isSpreadsheetError(cell);
}

/** A number, a missing one, or a slip of the hand such as "1O", "l2" or "1.5x". */
export function resemblesNumber(cell: string): boolean {
  const startsAsNumber = /^[-+\u2212.,($€£]*\p{Nd}/u.test(cell) && !/\p{L}{4}/u.test(cell);
  const lookalikes = /\d/.test(cell) && /^[-+.\dOlI]+$/.test(cell);
  return startsAsNumber || lookalikes || isMissing(cell);
}

export function notANumber(cell: string): string {
  if (cell === '') return 'a cell is empty; write 0 if that is meant';
  if (isMissing(cell)) return `${quote(cell)} is not a finite number; replace it with one`;
  if (/^\(?[-+.\de]+[ij]\)?$/i.test(cell)) {
    return `${quote(cell)} is complex; save the real and imaginary parts apart`;
  }
  return `${quote(cell)} is not a number; write plain numbers such as -12.5 or 1e-3`;
}

/** Reads a number of a format that knows only the decimal point. The scanner keeps its residual. */
export function scanPlain(scanner: DecimalScanner, text: string, place: string): number {
  const bytes = Buffer.from(`${text}\n`);
  if (scanner.scan(bytes, 0, POINT) !== bytes.length - 1) throw badInput(place, notANumber(text));
  if (Number.isFinite(scanner.value)) return scanner.value;
  throw badInput(place, `${quote(text)} is too large for a double; scale the values down`);
}

/** The mark that a number must have, if it can be read only one way. */
function provedBy(cell: string): DecimalMark | undefined {
  if (!/[.,]/.test(cell)) return undefined;
  const [point, comma] = [reading(cell, 'point'), reading(cell, 'comma')];
  if ((point === undefined) === (comma === undefined)) return undefined;
  return point === undefined ? 'comma' : 'point';
}

/**
 * Learns a table's decimal mark from its cells, and holds every cell to it. "1,5" and "1.234,5"
 * prove a comma. "1,234" proves nothing: it may be a thousand times what it seems.
 */
export class NumberStyle {
  mark: DecimalMark | undefined;
  /** What settled the mark. Undefined while no number has had one. */
  by: 'flag' | 'file' | 'guess' | undefined;
  /** Whether "1,234" under a decimal point has a thousands separator, or else is a slip. */
  private grouped = false;
  /** The first cell that was read with a mark which nothing has proved yet. */
  private doubt?: { cell: string; mark: DecimalMark; place: string };
  private readonly stated: boolean;
  /** The mark that needs no proof in this kind of file. */
  private readonly customary: DecimalMark;

  /** `columns` hold the numbers of a sample that starts at `place`. */
  constructor(
    columns: readonly (readonly string[])[],
    delimiter: Delimiter,
    place: string,
    private readonly settings: Settings,
  ) {
    this.customary = delimiter === ';' ? 'comma' : 'point';
    const marked = columns.flatMap((cells) => cells.filter((cell) => /[.,]/.test(cell)));
    const proof = marked.find(provedBy);
    const shown = proof
      ? provedBy(proof)
      : delimiter === ',' && marked.length > 0 && marked.every((cell) => !cell.includes(','))
        ? 'point'
        : undefined;
    // A flag for all files of a command is not meant for one that shows the other mark.
    const forOthers = settings.shared?.decimal && shown && shown !== settings.decimal;
    this.mark = forOthers ? undefined : settings.decimal;
    this.grouped = this.stated = this.mark !== undefined;
    if (marked.length > 0) this.by = this.stated ? 'flag' : proof ? 'file' : 'guess';
    if (proof) marked.forEach((cell) => this.learn(cell));

    const unproved = marked.find((cell) => cell.includes('.') && reading(cell, 'comma'));
    if (
      !proof &&
      unproved &&
      this.mark === 'comma' &&
      settings.shared?.decimal &&
      delimiter !== ';'
    ) {
      const doubt = `${quote(unproved)} is read as ${reading(unproved, 'comma')}, since ${option('decimal')} applies to every file`;
      raiseDoubt(
        settings,
        `${place}: ${doubt}; pass ${decimalOption(this.settings, 'comma')} or ${decimalOption(this.settings, 'point')}`,
      );
    }
    for (const cells of columns) if (this.doubtsThousands(cells, place, settings)) break;
  }

  /**
   * A program that writes three decimals writes 35 as "35.000". So in a column that has "1.234"
   * beside "35", and no other use of the point, the point may well separate thousands.
   */
  private doubtsThousands(cells: readonly string[], place: string, settings: Settings): boolean {
    const fits = cells.every((cell) => /^(?:0|[-+]?[1-9]\d{0,2}(?:\.\d{3})?)$/.test(cell));
    const pointed = cells.find((cell) => cell.includes('.'));
    if (!pointed || !fits || !cells.some((cell) => /^[-+]?[1-9]\d*$/.test(cell))) return false;
    const padded = cells.find((cell) => /\.\d\d0$/.test(cell));
    if (padded && !this.mark) throw this.ambiguous(padded, place);
    if (padded && this.mark === 'comma') this.grouped = true;
    if (this.mark || this.customary === 'comma') return false;
    const doubt = `${quote(pointed)} is read with a decimal point, but that may separate thousands`;
    raiseDoubt(
      settings,
      `${place}: ${doubt}; pass ${decimalOption(this.settings, 'point')} or ${decimalOption(this.settings, 'comma')}`,
    );
    return true;
  }

  /** Takes what the cell proves, and tells whether that agrees with what is known. */
  private learn(cell: string): boolean {
    const proved = provedBy(cell);
    if (!proved) return true;
    if ((this.mark ??= proved) !== proved) return false;
    this.grouped ||= cell.includes(proved === 'point' ? ',' : '.');
    return true;
  }

  /** The cell as a plain number with a decimal point, if it is a number. */
  plain(cell: string, place: string): string | undefined {
    if (!this.learn(cell)) {
      const fault = `${quote(cell)} does not fit the decimal ${this.mark}`;
      throw badInput(
        place,
        this.stated
          ? `${fault} that was asked for; correct it or ${decimalOption(this.settings)}`
          : `${fault} of the rest of the file; use one decimal mark throughout`,
      );
    }
    const asPoint = reading(cell, 'point');
    const asComma = reading(cell, 'comma');
    if (asPoint === undefined || asComma === undefined || asPoint === asComma) {
      return asPoint ?? asComma;
    }
    const shown = cell.includes(',') ? 'comma' : 'point';
    if (shown === this.customary) this.mark ??= shown;
    if (!this.mark) this.doubt ??= { cell, mark: shown, place };
    else if (this.mark !== shown && !this.grouped) throw this.ambiguous(cell, place);
    return (this.mark ?? shown) === 'point' ? asPoint : asComma;
  }

  /** Call after the last cell: refuses the file if a reading was never borne out. */
  confirm(): void {
    const { doubt } = this;
    if (doubt && doubt.mark !== this.mark) throw this.ambiguous(doubt.cell, doubt.place);
  }

  private ambiguous(cell: string, place: string): Error {
    const fault = `${quote(cell)} may hold a decimal mark or a thousands separator`;
    return badInput(
      place,
      `${fault}; pass ${decimalOption(this.settings, 'point')} or ${decimalOption(this.settings, 'comma')}`,
    );
  }
}
