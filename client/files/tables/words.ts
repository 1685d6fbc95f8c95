/** What the names of columns and rows say about them. */
import { reading } from '../text/number-style.js';

/** "FromNodeId", "from_node_id" and "From node (ID)" are all "from node id". */
export function spoken(name: string): string {
  return name
    .slice(0, 100)
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}#]+/gu, ' ')
    .trim();
}

function says(pattern: string): (name: string | undefined) => boolean {
  const whole = new RegExp(`^(?:${pattern})$`, 'u');
  return (name) => name !== undefined && whole.test(spoken(name));
}

const NUMBERING = 'id|idx|ind|index|indices|num|number|no|nr|key|code|name';
const SAMPLE =
  'sample|subject|patient|person|individual|participant|user|customer|observation|obs|case|record|scenario|iid';
const FEATURE = 'bus|node|vertex|feature|variable|variant|snp|marker|term|knoten';
const THING = `${SAMPLE}|${FEATURE}|row|col|column|item|gene|cell|station|sensor|element|product|account|store|site|zone|sku`;
const TIME = 'date|datetime|time|timestamp|year|month|week|day|hour|step|period|datum|zeit|jahr';

/** What pandas, R or a database calls a column of row numbers. */
export const isIndexName = says('|index|idx|id|unnamed \\d+(?: \\d+)?');
/** Whole numbers under such a name are no values. */
export const isKeyName = says(
  `|#|id|idx|index|key|nr|uid|rsid|iid|fid|eid|unnamed 0(?: \\d+)?|level 0|.* id|id .*|(?:${THING}) ?(?:${NUMBERING})`,
);
/** They may be keys or values: "bus" also counts passengers. */
export const mayBeKeyName = says(
  `${THING}|${TIME}|i|no|pos|position|rank|order|number|code|zip|label|class|target|outcome|.* (?:${NUMBERING}|position)`,
);
/** A first column of this name that does not count the rows is refused, not just doubted. */
export const isLikelyKeyName = says(
  'date|datetime|time|timestamp|year|day|node|row|key|i|no|nr|id|idx|index|.* id',
);
/** Their order is not that of the matrix's columns. */
export const isRankName = says('rank|order|label|class|target');
/** Keys that may repeat. */
export const isCategoryName = says('label|class|target|outcome|year|month|date|code|zip');
export const isSampleName = says(`(?:${SAMPLE})s?(?: ?(?:${NUMBERING}))?`);
export const isFeatureName = says(`(?:${FEATURE})s?(?: ?(?:${NUMBERING}))?|rs ?id`);
/** Beside another of these, "bus" is no node of a network. */
export const isTransportName = says(
  '(?:bus|car|auto|train|rail|tram|metro|subway|taxi|truck|lorry|van|ferry|plane|air|bike|bicycle|cycle|motorcycle|walk|foot|bahn|pkw|lkw)s?',
);
/** A column of this name holds values, so that one before it holds their keys. */
export const isValueName = says(
  '(?:val(?:ue)?s?|weights?|x|wert|coeff?(?:icient)?|beta|score|count|amount|load|demand|power|injection|[pq][dg]?|[km]w)(?: .*)?',
);
export const isTextName = says(
  `(?:${THING}|name|label|note|comment|remark|description|unit|bemerkung)s?|.* name`,
);

/** As statsmodels, R, patsy, scikit-learn and Stata call it. */
export const INTERCEPT = /^(?:const(?:ant)?|_cons|(?:X\.|\()?intercept[)._]?)$/i;

const isChromosome = says('#?(?:hm )?chr(?:om(?:osome)?)?(?: name)?');
const isLocus = says('(?:hm |chr )?pos(?:ition)?|bp|c? ?m|start|end');

/** In a table of variants or genes, the columns that say where each lies. */
export function annotationsAmong(names: readonly string[]): (name: string) => boolean {
  const genomic = names.some((name) => isChromosome(name) || /^(?:rs_?id|snp)$/i.test(name));
  return (name) => genomic && (isChromosome(name) || isLocus(name));
}

const TOTAL =
  'totals?|totaux|totale|totaal|totalt|sum|summe|somme|suma|soma|gesamt|gesamtergebnis|gesamtsumme|insgesamt|razem|итого|всего|合计|合計|总计|σ';
export const isTotalName = says(
  `(?:grand |sub ?|zwischen|row |column )?(?:${TOTAL})(?: général| general)?`,
);
/** Such rows follow a mean or a total. */
export const isStatisticName = says('std|sd|st ?dev|var(?:iance)?|median|min|max|count');
/** These are totals only if their numbers bear it out. */
export const MAY_BE_TOTAL = new RegExp(
  `(?<!\\p{L})(?:(?:sub|zwischen)?(?:${TOTAL})|all|overall|mean|average|avg|mittelwert|∑)(?!\\p{L})`,
  'iu',
);

/** The cell as an index, however it is written, or NaN. */
export function indexIn(cell: string | number): number {
  const plain = typeof cell === 'number' || /^\d+$/.test(cell);
  const index = Number(plain ? cell : (reading(cell, 'point') ?? reading(cell, 'comma')));
  return Number.isInteger(index) && index >= 0 ? index : NaN;
}

export function areIndices(cells: readonly string[]): boolean {
  return cells.every((cell) => indexIn(cell) >= 0);
}

/** Whether the cells are `first`, `first` + 1 and so on. */
export function countsFrom(first: number, cells: readonly (string | number)[]): boolean {
  for (let at = 0; at < cells.length; at++) {
    if (cells[at] !== first + at && cells[at] !== String(first + at)) return false;
  }
  return true;
}

export function areDistinct(cells: readonly string[]): boolean {
  return new Set(cells).size === cells.length;
}

export function areDigits(cells: readonly string[]): boolean {
  return cells.every((cell) => /^\d+$/.test(cell));
}

/** Whether no number is below the one before it, or equal to it. */
export function rises(cells: readonly (string | number)[]): boolean {
  return cells.every((cell, at) => at === 0 || !(Number(cell) <= Number(cells[at - 1])));
}

/** Whether the cells are 0 to n − 1, or 1 to n, in any order. */
export function isNumbering(cells: readonly (string | number)[]): boolean {
  const seen = new Uint8Array(cells.length + 1);
  for (const cell of cells) {
    if (seen[indexIn(cell)]++ !== 0) return false;
  }
  return cells.length > 1 && seen[0] + seen[cells.length] === 1;
}

/** Names such as x1, x2 or a, b show that a column is of a kind with the next. */
export function areSiblings(first = '', second = ''): boolean {
  const next = first.slice(0, -1) + String.fromCharCode(first.charCodeAt(first.length - 1) + 1);
  return first !== '' && second.toLowerCase() === next.toLowerCase();
}

/** Unix times from 1989 to 2039, in seconds or milliseconds, or dates such as 20240131. */
export function areTimes(cells: readonly string[]): boolean {
  const within = (seconds: number): boolean => seconds > 6e8 && seconds < 2.2e9;
  const date = /^(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])$/;
  return cells.every(
    (cell) => within(Number(cell)) || within(Number(cell) / 1000) || date.test(cell),
  );
}
