import { isMissing, reading } from './number-style.js';

/** Once this many words have gone by, and more than numbers, a column is one of text. */
const ENOUGH_WORDS = 1000;

/** What has gone by in a column that gives no values, so that no number in it leaves unnoticed. */
export class Tally {
  private numbers = 0;
  private texts = 0;
  /** Whether a cell said that its number is missing, as "NA" does. */
  private lacksNumber = false;
  private whole = true;
  private first = 0;
  /** Most keys count up by one, and are not stored while they do. */
  private stored: Float64Array | undefined;

  take(value: number): void {
    const count = this.numbers++;
    if (this.stored || value !== this.first + count) this.store(value, count);
  }

  private store(value: number, count: number): void {
    if (!(this.whole &&= Number.isInteger(value))) return;
    if (count === 0) return void (this.first = value);
    if (!this.stored || count === this.stored.length) {
      const larger = new Float64Array(2 * count);
      if (this.stored) larger.set(this.stored);
      else for (let at = 0; at < count; at++) larger[at] = this.first + at;
      this.stored = larger;
    }
    this.stored[count] = value;
  }

  /** Whether it is not worth looking at further cells that are no plain numbers. */
  get isText(): boolean {
    return this.texts >= ENOUGH_WORDS && this.texts > this.numbers;
  }

  takeText(cell: string): void {
    // Fullwidth digits are never read as values, but a column of them must not leave unnoticed.
    const plain = !this.isText && cell.normalize('NFKC');
    const number = plain !== false && (reading(plain, 'point') ?? reading(plain, 'comma'));
    if (number) this.take(Number(number));
    else if (number === undefined && isMissing(cell)) this.lacksNumber = true;
    else if (cell) this.texts++;
  }

  /** A few numbers among many words are words too. */
  get holdsNumbers(): boolean {
    return this.numbers > 0 && this.numbers >= this.texts;
  }

  /** Whether the numbers are whole and distinct, and whether they are also 0 to n − 1 or 1 to n. */
  asKeys(): 'numbering' | 'distinct' | undefined {
    if (!this.whole || this.lacksNumber) return undefined;
    const sorted = this.stored?.subarray(0, this.numbers).sort();
    if (sorted?.some((value, at) => value === sorted[at - 1])) return undefined;
    const least = sorted?.[0] ?? this.first;
    const gapless = !sorted || sorted[this.numbers - 1] - least === this.numbers - 1;
    return gapless && (least === 0 || least === 1) ? 'numbering' : 'distinct';
  }
}
