import { atLine, badInput } from '../inputs/faults.js';
import { ByteSource } from './bytes/byte-source.js';
import { refuseForeign } from './formats/foreign.js';
import { BANNER } from './formats/matrix-market.js';
import { EDGE } from './formats/networkx.js';
import { VERTICES } from './formats/pajek.js';
import { holdsNumbers } from './sniffing/delimiter.js';
import { isBlank, isComment } from './text/cells.js';
import { asciiCompatible } from './text/encoding.js';
import { Lines, type Sample } from './text/lines.js';

export type Text =
  | { readonly format: 'json'; readonly source: ByteSource }
  /** Unless it is a table, the next line is the one that gave the format away. */
  | {
      readonly format: 'market' | 'pajek' | 'networkx' | 'table';
      readonly lines: Lines;
      readonly sample: Sample;
    }
  | { readonly format: 'empty' };

/** Brackets followed by what JSON allows. A header such as "[kW]" does not match. */
const JSON_START = /^\s*(?:\[\s*(?:[-+.\d"[\]{]|null|true|false|NaN|Infinity|$)|\{)/;

const SIGNS = [
  ['market', BANNER, 'the Matrix Market banner'],
  ['pajek', VERTICES, '*Vertices'],
  ['networkx', EDGE, 'the first edge with attributes'],
] as const;

/** Tells the text formats apart by their content. */
export async function openText(stored: ByteSource): Promise<Text> {
  const source = new ByteSource(stored.name, await asciiCompatible(stored), stored.signal);
  if (JSON_START.test((await source.peek(4096)).toString('latin1')))
    return { format: 'json', source };

  const lines = new Lines(source);
  const isContent = (text: string): boolean => !isBlank(text) && !isComment(text);
  const sample = await lines.sample((text) => isContent(text) || BANNER.test(text));
  // A banner under a title must not pass for a comment in a table.
  for (const [format, sign, called] of SIGNS) {
    const start = sample.lines.find(({ text }) => sign.test(text))?.number;
    if (!start) continue;
    const stray = sample.lines.find(
      ({ text, number }) => number < start && isContent(text) && holdsNumbers(text),
    );
    if (stray)
      throw badInput(
        atLine(lines.name, stray.number),
        `numbers stand above ${called}; delete them`,
      );
    lines.skipTo(start);
    return { format, lines, sample };
  }
  const first = sample.lines.find(({ text }) => isContent(text));
  if (first && JSON_START.test(first.text)) {
    throw badInput(atLine(lines.name, first.number), 'JSON has no comments; delete those above');
  }
  refuseForeign(sample);
  return first ? { format: 'table', lines, sample } : { format: 'empty' };
}
