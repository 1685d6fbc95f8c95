/** What a table's comments and titles declare. Anything less than clear is prose, or a hint. */
import { quote } from '../../../shared/errors.js';
import { badInput } from '../../inputs/faults.js';
import type { Declared } from '../tables/table.js';
import { isComment } from '../text/cells.js';
import type { Line, Sample } from '../text/lines.js';

const SYMMETRY =
  /\b(?:un-?directed|sym?m[eé]tri|triang(?:le|ular)\b|bi-?directional|both (?:ways|directions)|ungerichtet|non[- ]orient|no dirigid)/i;
/** Two numbers that may be the shape: "8 x 6", "8-by-6", "m=8 n=6" or "rows 8 cols 6". */
const SIZES = [
  /\b([1-9]\d*)\s*(?:[x×]|-?by-?)\s*(\d+)\b/i,
  /\b(?:[mn]|rows|users|genes|samples)\b\s*[:=]?\s*(\d+)[\s,;]+(?:n|col(?:umn)?s|items|cells|features)\b\s*[:=]?\s*(\d+)/i,
];

function noteOf({ text }: Line): string {
  return (isComment(text) ? text.replace(/^[\s"#%/]+/, '') : text).replace(/[\s",;]+$/, '');
}

/** What comes after such a word is about other data, as in "cut from 100 rows and 50 columns". */
const ABOUT_OTHER_DATA =
  /\b(?:(?:made|built|cut|taken|derived|converted|extracted|sampled|subset|sample|part) (?:from|of)|originally|unlike|instead of|see also|(?:image|batch|block|window|kernel|tile|patch|cell|file|step|font) (?=size|shape|dim)).*/i;

const OCTAVE_TYPES = /\b(?:matrix|scalar|range|string|cell|struct|bool)\b/i;

/** Words between blanks that read as a phrase, such as "Directed graph", and not as a list of names. */
export function isProse(words: readonly string[]): boolean {
  const phrase = words.join(' ');
  return (
    words.length > 1 &&
    (/^\p{Lu}\p{Ll}+(?: \p{Ll}{2,})+$/u.test(phrase) ||
      /(?:^| )(?:the|of|for|from|with|and|by|is|an|my|our|this)(?: |$)|[:.!]( |$)/i.test(phrase) ||
      / (?:graph|network|list|matrix|table|file|series|vectors?|(?<!\b(?:id|index) )data)$/i.test(
        phrase,
      ))
  );
}

class Notes {
  constructor(readonly texts: readonly string[]) {}

  /** The groups of the first note that matches. */
  found(pattern: RegExp): string[] | undefined {
    return this.texts.map((text) => pattern.exec(text)?.slice(1)).find(Boolean);
  }

  counts(pattern: RegExp): number[] {
    return this.found(pattern)?.map(Number) ?? [];
  }
}

const BARE_SIZES = /^(\d+)[\s,;x×]+(\d+)(?:[\s,;]+(\d+))?$/;

/** `firstRow` is the line where the numbers start. */
export function declaredIn(sample: Sample, firstRow: number): Declared {
  const { lines } = sample;
  const all = new Notes(
    lines
      .filter(({ number }) => number < firstRow)
      .map(noteOf)
      .filter(Boolean),
  );
  const notes = new Notes(all.texts.map((text) => text.replace(ABOUT_OTHER_DATA, '')));
  const format = ofKonect(notes) ?? ofOctave(notes, sample);
  if (format) return format;

  const [nodeCount] = notes.counts(/\b(?:nodes|vertices)\s*[:=]\s*(\d+)/i);
  const [base] = notes.found(/\b([01]|zero|one)[- ](?:based|indexed)\b/i) ?? [];
  const undirected = isUndirected(notes.texts);
  const later = lines.filter(({ number, text }) => number > firstRow && isComment(text));
  const remarks = [...(undirected === undefined ? all.texts : []), ...later.map(noteOf)];
  const [nodes] = notes.counts(/\b(\d+) (?:nodes|vertices)\b/i);
  const hints = [
    ...[BARE_SIZES, ...SIZES].map((it) => notes.counts(it)),
    nodes >= 0 ? [nodes, nodes] : [],
  ];
  const graph =
    (nodeCount >= 0 || undirected !== undefined) && !notes.found(/\b(adjacency matrix)\b/i);
  return {
    ...sizesIn(notes),
    indexBase: base ? (/0|zero/i.test(base) ? 0 : 1) : undefined,
    nodeCount,
    square: notes.found(/\b(bipartite)\b/i) ? false : graph || undefined,
    undirected,
    symmetryHint: remarks.find((note) => SYMMETRY.test(note)),
    shapeHint: hints.find(({ length }) => length > 0),
  };
}

function sizesIn(notes: Notes): Pick<Declared, 'shape' | 'entryCount'> {
  const sizes = [
    [
      ...notes.counts(/(?:^|[\s,;])(?:rows|n(?:um)?_?rows?)\s*[:=]\s*(\d+)/i),
      ...notes.counts(/(?:^|[\s,;])(?:col(?:umn)?s|n(?:um)?_?col(?:umn)?s?)\s*[:=]\s*(\d+)/i),
    ],
    notes.counts(/\b(?:shape|size|dimensions?|dims?)\s*[:=]?\s*[([]?(\d+)\s*[x×,; ]\s*(\d+)/i),
    notes.counts(/\b(\d+) rows\W+(?:and |by |x )?(\d+) col/i),
  ].find(({ length }) => length === 2);
  const [entryCount] = notes.counts(/\b(?:nnz|edges)\s*[:=]\s*(\d+)/i);
  return { shape: sizes && [sizes[0], sizes[1]], entryCount };
}

function ofKonect(notes: Notes): Declared | undefined {
  const [structure, weights] =
    notes.found(/^(sym|asym|bip)(?:[\s,;]+([a-z]+))?$/i)?.map((word) => word?.toLowerCase()) ?? [];
  if (!structure) return undefined;
  const bare = notes.counts(BARE_SIZES);
  return {
    format: 'KONECT',
    matrixAs: 'entries',
    indexBase: 1,
    ...(bare[2] >= 0 && { entryCount: bare[0], shape: [bare[1], bare[2]] }),
    ...(bare.length > 0 && structure !== 'bip' && { nodeCount: bare[1] }),
    square: structure !== 'bip',
    undirected: structure === 'sym',
    multiple: /^(?:positive|multi|dynamic)/.test(weights ?? ''),
  };
}

function ofOctave(notes: Notes, { name, lines }: Sample): Declared | undefined {
  const [type] = (notes.found(/^name: (\w+)$/i) && notes.found(/^type: (.+)$/i)) ?? [];
  if (!type || !OCTAVE_TYPES.test(type)) return undefined;
  const [known, sparse] =
    /^(?:global )?(?:(sparse )?(?:bool |float )?matrix|scalar)$/i.exec(type) ?? [];
  const several = lines.filter(({ text }) => /^# name: /i.test(text)).length > 1;
  if (!known || several) {
    const fault = several
      ? 'several Octave variables are not read'
      : `Octave's type ${quote(type)} is not read`;
    throw badInput(name, `${fault}; save one real array, after full() or sparse()`);
  }
  return {
    format: 'Octave',
    matrixAs: sparse ? 'entries' : 'dense',
    indexBase: 1,
    ...sizesIn(notes),
  };
}

/** Undefined where the notes say nothing, or both. */
function isUndirected(notes: readonly string[]): boolean | undefined {
  const claim =
    /\b(not |non[- ]?)?(un-?)?directed\b(?:["']?(?:\s*[:=]\s*|[,;\s]\s*(?=\w+$))["']?(false|no|0)\b)?/gi;
  const claims = notes.flatMap((note) =>
    [...note.replaceAll('_', ' ').matchAll(claim)].map(
      ([, ...negations]) => negations.filter(Boolean).length % 2 === 1,
    ),
  );
  // SNAP's first line says it, and later ones tell where the graph came from.
  return new Set(claims).size === 1 || /^(?:un)?directed graph/i.test(notes[0])
    ? claims[0]
    : undefined;
}
