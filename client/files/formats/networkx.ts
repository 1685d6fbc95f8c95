import { quote } from '../../../shared/errors.js';
import { option } from '../../../shared/spelling.js';
import { badInput } from '../../inputs/faults.js';
import { raiseDoubt } from '../../inputs/doubts.js';
import type { Settings } from '../../inputs/read-options.js';
import type { Declared } from '../tables/table.js';
import { Entries } from '../tables/entries.js';
import { byFile, decided, type NamedMatrix } from '../tables/reading.js';
import { isBlank, isComment } from '../text/cells.js';
import { DecimalScanner } from '../text/decimal.js';
import type { Lines } from '../text/lines.js';
import { scanPlain } from '../text/number-style.js';

/** What write_edgelist writes: two nodes, a multigraph's key perhaps, and a dict of attributes. */
export const EDGE = /^\s*([-\d.]+)[\s,;|]+([-\d.]+)[\s,;|]+(?:\d+[\s,;|]+)?\{(.*)\}\s*$/;
/** Strings and brackets are matched whole, so that no key is found within them. */
const TOKEN = /'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|[[\]{}(),:]|[^\s'"[\]{}(),:]+/g;

/** An edge without a weight counts 1, as it does in networkx. */
export async function readEdgeDicts(
  lines: Lines,
  declared: Declared,
  settings: Settings,
): Promise<NamedMatrix> {
  const { entryColumns: asked } = settings;
  if (asked && (asked[0] !== '1' || asked[1] !== '2')) {
    throw badInput(
      lines.name,
      `the nodes are in columns 1 and 2; pass ${option('entryColumns', ['1', '2', 'ATTRIBUTE'])}`,
    );
  }
  const key = asked ? asked.at(2) : 'weight';
  const entries = new Entries(lines.name, declared, settings);
  const scanner = new DecimalScanner();
  let weighted = false;
  let other: string | undefined;
  while (await lines.more()) {
    const line = lines.text();
    if (isBlank(line) || isComment(line)) continue;
    const [, source, target, dict] = EDGE.exec(line) ?? [];
    if (dict === undefined) {
      throw badInput(
        lines.place,
        `${quote(line)} is not two nodes and their attributes; correct it`,
      );
    }
    const attributes = attributesIn(dict);
    const weight = key === undefined ? undefined : attributes.get(key);
    weighted ||= weight !== undefined;
    if (!weighted) other ??= [...attributes].find(([, value]) => /^[-.\d]/.test(value))?.[0];
    const numberIn = (text: string): number => scanPlain(scanner, text, lines.place);
    const list = entries.add(lines.number, numberIn(source), numberIn(target));
    list.values.push(numberIn(weight ?? '1'), scanner.residual);
  }
  if (!weighted && asked?.[2]) {
    throw badInput(
      lines.name,
      `no edge has the attribute ${quote(asked[2])}; correct ${option('entryColumns')}`,
    );
  }
  if (!weighted && !asked && other) {
    const doubt = `no edge has a weight, so each counts 1 and ${quote(other)} is left out`;
    raiseDoubt(
      settings,
      `${lines.name}: ${doubt}; pass ${option('entryColumns', ['1', '2'])} or ${option('entryColumns', ['1', '2', other])}`,
    );
  }
  const { matrix, reading } = entries.finish(declared.square ?? true);
  const entryColumns = decided(asked, weighted ? ['1', '2', 'weight'] : undefined, () => [
    '1',
    '2',
  ]);
  return { matrix, reading: { format: byFile('networkx edge list'), entryColumns, ...reading } };
}

/** The text of each value in a Python dict. NumPy wraps its own, as in np.float64(2.5). */
function attributesIn(dict: string): Map<string, string> {
  const attributes = new Map<string, string>();
  let depth = 0;
  let item: string[] = [];
  for (const token of [...(dict.match(TOKEN) ?? []), ',']) {
    if ('[{('.includes(token)) depth++;
    if (']})'.includes(token)) depth--;
    if (token !== ',' || depth > 0) {
      item.push(token);
      continue;
    }
    const value = item
      .slice(2)
      .join('')
      .replace(/^(?:np|numpy)\.\w+\((.*)\)$/, '$1');
    if (item.length > 2)
      attributes.set(
        item[0].replace(/^u?['"]|['"]$/g, '').toLowerCase() === 'weight'
          ? 'weight'
          : item[0].slice(1, -1),
        value.replace(/^'(.*)'$/, '$1'),
      );
    item = [];
  }
  return attributes;
}
