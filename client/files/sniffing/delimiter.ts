import { quote } from '../../../shared/errors.js';
import { option } from '../../../shared/spelling.js';
import { atLine, badInput } from '../../inputs/faults.js';
import { raiseDoubt } from '../../inputs/doubts.js';
import { decimalOption, type Settings } from '../../inputs/read-options.js';
import { type Delimiter, isBlank, isComment, splitCells, wordsOf } from '../text/cells.js';
import type { Line, Sample } from '../text/lines.js';
import { isNumber, reading } from '../text/number-style.js';
import { isKeyName } from '../tables/words.js';

const DELIMITERS = ['\t', ';', '|', ',', ' '] as const;

/** Most lines, which need no closer look. */
const PLAIN_NUMBERS = /^-?\d+(?:\.\d+)?(?:[ \t,;]-?\d+(?:\.\d+)?)*$/;

/** Lenient, for the delimiter is not known yet. Rows refuses what is wrong with such a line. */
export function holdsNumbers(line: string): boolean {
  if (PLAIN_NUMBERS.test(line)) return true;
  const words = wordsOf(line.replace(/\(([\d.,' ]+)\)/g, '$1'));
  return words.length > 0 && words.every(isNumber);
}

/** The lines of a table. Under a header, every label may start as a comment does. */
export function filledLines({ lines }: Sample): Line[] {
  const filled = lines.filter(({ text }) => !isBlank(text));
  const plain = filled.filter(({ text }) => !isComment(text));
  const hasNumber = ({ text }: Line): boolean => wordsOf(text).some(isNumber);
  if (plain.length === 0 || plain.some(hasNumber)) return plain;
  return filled.filter(({ number }) => number >= plain[0].number);
}

export function delimiterOf(sample: Sample): Delimiter {
  const lines = filledLines(sample);
  const numeric = lines.filter(({ text }) => holdsNumbers(text));
  if (numeric.at(-1) === lines.at(-1)) return betweenNumbers(numeric);
  const some = lines.slice(0, 200);
  const [best] = DELIMITERS.map((delimiter) => ({
    delimiter,
    ...labelledRows(some, delimiter),
  })).sort((a, b) => b.score - a.score);
  // A list of edges between named nodes may have no number at all.
  if (best.count === 0 && numeric.length === 0)
    return DELIMITERS.find((it) => splitCells(some.at(-1)!.text, it).length > 1) ?? ' ';
  const plainCount = some.filter(({ text }) => holdsNumbers(text)).length;
  return plainCount > 0 && plainCount >= best.count ? betweenNumbers(numeric) : best.delimiter;
}

/** How many lines split into text and numbers. They weigh more if the line above them fits. */
function labelledRows(
  lines: readonly Line[],
  delimiter: Delimiter,
): { count: number; score: number } {
  const rows = lines.map(({ text }) => splitCells(text, delimiter));
  const isText = (cell: string): boolean => cell !== '' && !holdsNumbers(cell);
  const labelled = rows.filter((cells) => cells.some(isNumber) && cells.some(isText));
  // Blanks occur in any label, so they count for less, and only where they give rows of one width.
  const blanks = delimiter === ' ';
  const fitting = labelled.filter(({ length }) => !blanks || length === labelled.at(-1)!.length);
  const count = fitting.length;
  const above = rows[rows.indexOf(fitting[0]) - 1];
  const headed =
    count > 0 && above?.length === fitting[0].length && !above.some((cell) => /[\t;]/.test(cell));
  return { count, score: count * (headed ? 2 : 1) * (blanks ? 0.55 : 1) };
}

/** Commas count only where nothing else separates the numbers. */
function betweenNumbers(lines: readonly Line[]): Delimiter {
  const texts = lines.map(({ text }) => text.replace(/"[^"]*"/g, '0').replace(/ #.*/, ''));
  const shown = ([';', '|'] as const).find((delimiter) => texts[0].includes(delimiter));
  if (shown) return shown;
  const spaced = (text: string): boolean => /[^\s,][ \t]+[^\s,]/.test(text);
  if (texts.some((text) => text.includes(',')) && !texts.some(spaced)) return ',';
  // A spreadsheet writes the same number of tabs on every line, and two in a row are an empty cell.
  const tabs = texts.map((text) => text.split('\t').length - 1);
  const tabular = tabs[0] > 0 && tabs.every((count, at) => count === tabs[0] || lines[at].cut);
  return tabular && !texts.some((text) => /\d +[-+.\d]/.test(text)) ? '\t' : ' ';
}

/** In a file of vectors "1,5" and "1 234" are each one number or two. */
export function vectorDelimiter(sample: Sample, settings: Settings): Delimiter {
  const delimiter = delimiterOf(sample);
  if (delimiter === ' ') return groupsThousands(sample, settings) ? '\t' : ' ';
  if (delimiter !== ',') return delimiter;
  return commaAfterLabel(sample, settings) ?? commaOrMark(sample, settings);
}

/** "north 5,25" is a label and one number, or the label "north 5" and the number 25. */
function commaAfterLabel(sample: Sample, settings: Settings): Delimiter | undefined {
  const lines = filledLines(sample);
  const rows = lines.slice(Number(!/[\d,]/.test(lines[0].text)));
  const labels = rows.map(({ text }) => /^([^\d,"]+) -?\d[\d ]*,\d+\s*$/.exec(text)?.[1]);
  // In "Pump 1,25" and "Pump 2,40", only the number tells the labels apart.
  if (labels.includes(undefined) || new Set(labels).size < Math.max(rows.length, 2))
    return undefined;
  if (settings.decimal === 'comma') return groupsThousands(sample, settings) ? '\t' : ' ';
  const comma = decimalOption(settings, 'comma');
  const point = decimalOption(settings, 'point');
  const doubt = `${quote(rows[0].text)} is split at the comma, which may be a decimal mark`;
  const wayOut = `pass ${comma} if it is, or ${point}`;
  if (!settings.decimal)
    raiseDoubt(settings, `${atLine(sample.name, rows[0].number)}: ${doubt}; ${wayOut}`);
  return ',';
}

/** Whether each line is one number such as "5 234,50", in which a blank separates thousands. */
function groupsThousands(sample: Sample, settings: Settings): boolean {
  const lines = filledLines(sample);
  // A title may end in a number too, as "Export of 2024" does.
  const start = lines.findIndex(({ text }) => holdsNumbers(text) || /\d \d{3}\b/.test(text));
  const rows = lines.slice(Math.max(start, 0));
  // A label may stand before the number.
  const amounts = rows.map(({ text }) => text.trim().replace(/^(?:[^\d\s(+−-]\S*\s+)+/, ''));
  const split = amounts.findIndex((text) => text.includes(' '));
  if (split < 0 || !amounts.every(isNumber) || settings.thousands === 'none') return false;
  const place = atLine(sample.name, rows[split].number);
  const doubt = `${quote(amounts[split])} may be one number or several`;
  if (rows.some(({ text }, at) => text.trim() !== amounts[at] && isNumber(amounts[at]) && at > 0)) {
    const wayOut = `put a tab or a semicolon after each label if it is one, or pass ${option('thousands', 'none')}`;
    if (settings.thousands) throw badInput(place, `${doubt}; ${wayOut}`);
    raiseDoubt(settings, `${place}: ${doubt}, and is read as several; ${wayOut}`);
    return false;
  }
  if (settings.thousands) return true;
  const widths = new Set(amounts.map((text) => text.split(' ').length));
  const one = amounts.some((text) => / 0\d\d|,/.test(text)) && amounts.length > 1;
  const wayOut = `pass ${option('thousands', 'blank')} if it is one, or ${option('thousands', 'none')}`;
  if (widths.size > 1 && !one) throw badInput(place, `${doubt}; ${wayOut}`);
  // One line of values is the whole vector, if it has the length.
  if (amounts.length > 1 || !widths.has(settings.length!))
    raiseDoubt(
      settings,
      `${place}: ${doubt}, and is read as ${one ? 'one' : 'several'}; ${wayOut}`,
    );
  return one;
}

/** A comma if it separates cells, and a blank if it belongs to the numbers. */
function commaOrMark(sample: Sample, settings: Settings): Delimiter {
  const delimiter = ',';
  const lines = filledLines(sample);
  let start = lines.findIndex(({ text }) => holdsNumbers(text));
  if (start < 0) return delimiter;
  if (settings.header && start === 0 && lines.length > 1) start++;
  const texts = lines.slice(start).map(({ text }) => text.replace(/ #.*/, '').trim());
  const hasComma = (text: string): boolean => splitCells(text, ',').length > 1;
  const mayBeOneNumber = (text: string): boolean => isNumber(text) && !/^,|,$/.test(text);
  if (texts.some((text) => !mayBeOneNumber(text) && hasComma(text))) return delimiter;
  const withComma = texts.filter(hasComma);
  if (withComma.length === 0) return delimiter;
  if (lines.slice(0, start).some(({ text }) => isNumber(splitCells(text, ',')[1] ?? ''))) {
    if (!settings.header) return delimiter;
  }

  // "a,b" names two columns, where "Load, kW" may name one.
  const header = lines[start - 1]?.text.trim() ?? '';
  const widths = [header, ...texts].map((text) => splitCells(text, ',').length);
  const named = !header.includes(', ') && widths.every((width) => width === widths[0]);
  const even = widths.slice(1).every((width) => width === widths[1]);
  if (settings.decimal === 'point') {
    const oneName = widths[0] === 1 && /^\S+$/.test(header);
    const grouped = withComma.every((text) => reading(text, 'point')) && (!even || oneName);
    return grouped ? ' ' : delimiter;
  }
  if (named && isKeyName(splitCells(header, ',')[0])) return delimiter;
  if (!named && settings.decimal === 'comma') return ' ';
  if (named && settings.decimal === undefined) return delimiter;
  const place = atLine(sample.name, lines[start + texts.indexOf(withComma[0])].number);
  const comma = decimalOption(settings, 'comma');
  const point = decimalOption(settings, 'point');
  if (named) {
    // The header speaks against the flag, which wins unless it may be meant for another file.
    const obeyed = !settings.shared?.decimal;
    const read = `${quote(withComma[0])} is read as ${obeyed ? 'one number' : 'two numbers'} under the header ${quote(header)}`;
    raiseDoubt(
      settings,
      `${place}: ${read}; pass ${obeyed ? `${point} if these are two columns` : `${comma} if it is one`}`,
    );
    return obeyed ? ' ' : delimiter;
  }
  if (even && fitAsCells(texts, widths[1], settings.length)) return delimiter;
  const doubt = `${quote(withComma[0])} may be one number or several; pass ${comma} if commas are decimal marks, or ${point} if they separate columns, and remove any thousands separators`;
  throw badInput(place, doubt);
}

/** Whether lines that split into `width` cells are numbered, or are vectors of the right length. */
function fitAsCells(texts: readonly string[], width: number, length: number | undefined): boolean {
  const years = /^(?:19|20)\d\d,(?:19|20)\d\d$/.test(texts[0]);
  const numbered = texts.length > 2 && texts.every((text, row) => text.startsWith(`${row},`));
  return numbered || (width === length && !years && (texts.length !== length || length === 1));
}
