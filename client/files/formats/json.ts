import { quote } from '../../../shared/errors.js';
import { LIMITS } from '../../../shared/protocol/limits.js';
import { option } from '../../../shared/spelling.js';
import { atLine, badInput, checkLimit, counted } from '../../inputs/faults.js';
import type { Settings } from '../../inputs/read-options.js';
import type { ByteSource } from '../bytes/byte-source.js';
import { checkedBatch, statedDirection } from '../tables/batch.js';
import { turned } from '../tables/grid.js';
import { matchedByName, matches, placing } from '../tables/matching.js';
import { byFile, type NamedVectors } from '../tables/reading.js';
import { vectorsOf } from '../tables/vector-table.js';
import { decoded } from '../text/cells.js';
import { DecimalScanner } from '../text/decimal.js';
import { scanPlain } from '../text/number-style.js';
import { ValueList } from '../text/value-list.js';
import { forEachToken } from './json-tokens.js';

const FORMS =
  'write [1, 2], [[1, 2], [3, 4]] or {"a": [1, 2], "b": [3, 4]} (in pandas, orient="values")';

/** Collects an array of numbers, or an array or object of such arrays, token by token. */
class JsonTable {
  readonly values = new ValueList();
  /** The brackets that will close what is open. */
  readonly closers: string[] = [];
  readonly names: string[] = [];
  named = false;
  innerCount = 0;
  innerLength = 0;
  line = 1;
  private expected: 'value' | 'name' | 'colon' | 'comma' = 'value';
  private previous = '';
  private readonly scanner = new DecimalScanner();

  constructor(private readonly name: string) {}

  get place(): string {
    return atLine(this.name, this.line);
  }

  accept(token: string, line: number): void {
    const { closers, expected, previous } = this;
    this.line = line;
    this.previous = token;
    if (
      token === closers.at(-1) &&
      (expected === 'comma' || previous === '[' || previous === '{')
    ) {
      if (closers.length === 2) this.endInner();
      closers.pop();
      this.expected = 'comma';
    } else if (expected === 'value') this.acceptValue(token);
    else if (expected === 'name' && token.startsWith('"')) this.acceptName(token);
    else if (expected === 'colon' && token === ':') this.expected = 'value';
    else if (expected === 'comma' && token === ',' && closers.length > 0) {
      this.expected = closers.at(-1) === '}' ? 'name' : 'value';
    } else throw this.unexpected(token);
  }

  private acceptName(token: string): void {
    // Tokens come as bytes, one to a character.
    const text = decoded(Buffer.from(token, 'latin1'), 0, token.length);
    try {
      this.names.push(JSON.parse(text));
    } catch {
      this.names.push(text.slice(1, -1));
    }
    this.expected = 'colon';
  }

  private acceptValue(token: string): void {
    const { closers, values } = this;
    const flat = values.length > 0 && this.innerCount === 0;
    if (token === '{' && closers.length === 0) {
      closers.push('}');
      this.named = true;
      this.expected = 'name';
    } else if (token === '[' && closers.length < 2 && !flat) {
      closers.push(']');
    } else if (
      '[]{},:'.includes(token) ||
      (closers.length < 2 && (this.named || this.innerCount > 0))
    ) {
      throw this.unexpected(token);
    } else this.acceptNumber(token);
  }

  /** A number may be quoted, which is how many programs keep a 64-bit integer whole. */
  private acceptNumber(token: string): void {
    const { scanner, values } = this;
    const text = /^".*"$/.test(token) ? token.slice(1, -1) : token;
    scanPlain(scanner, text, `${this.place}, value ${values.length + 1}`);
    if (values.length === LIMITS.entries) checkLimit(this.place, 'entries', values.length + 1);
    values.push(scanner.value, scanner.residual);
    this.expected = 'comma';
  }

  private endInner(): void {
    const length = this.values.length - this.innerCount * this.innerLength;
    if (this.innerCount++ === 0) this.innerLength = length;
    if (length === this.innerLength) return;
    const fault = `this array has ${counted(length, 'value')} where the first has ${this.innerLength}`;
    throw badInput(this.place, `${fault}; make them equally long`);
  }

  private unexpected(token: string): Error {
    return badInput(this.place, `${quote(token)} does not belong here in JSON vectors; ${FORMS}`);
  }
}

export async function readJsonVectors(
  source: ByteSource,
  settings: Settings,
): Promise<NamedVectors> {
  const table = new JsonTable(source.name);
  await forEachToken(source, (token, line) => table.accept(token, line));
  const { values, named, place } = table;
  if (table.closers.length > 0)
    throw badInput(place, 'the JSON is cut short; write the file again');
  const flat = table.innerCount === 0 && !named;
  const [count, length] = flat ? [1, values.length] : [table.innerCount, table.innerLength];
  const outer = { count, stride: length, names: named ? table.names : undefined };
  const grid = { values, rows: { count: length, stride: 1 }, columns: outer };

  // As in pandas, an object holds a table's columns, and an array holds its rows.
  const expected = settings.length;
  const stated = named
    ? statedDirection(length, count, settings)
    : statedDirection(count, length, settings);
  const open = expected === undefined || (count === expected && length === expected);
  if (!named && stated === undefined && open && count > 1 && length > 1) {
    throw badInput(
      source.name,
      `the inner arrays may be the vectors or the rows of a table; pass ${option('vectorsIn', 'rows')} if they are the vectors, or ${option('vectorsIn', 'columns')}, or name each vector, as in {"a": [1, 2], "b": [3, 4]}`,
    );
  }
  const innerAreVectors = named
    ? !(stated ?? matches(outer, settings))
    : flat || (stated ?? (count !== expected && (length > 1 || expected === 1)));
  const batch = innerAreVectors ? grid : turned(grid);
  const rows = matchedByName(batch.rows, source.name, settings) ?? batch.rows;
  checkedBatch(place, rows.count, batch.columns.count, false, settings);
  const reading = { format: byFile('JSON'), ...placing(batch.rows, rows, settings) };
  return { ...vectorsOf({ ...batch, rows }), reading };
}
