/** The other operand's names are the best evidence of what a table's lines and columns are. */
import type { KnownNames, OtherNames, Settings } from '../../inputs/read-options.js';

export function knownAmong(names: readonly string[]): KnownNames {
  let lower: Set<string> | undefined;
  return {
    size: names.length,
    has: (name) => (lower ??= new Set(names.map((it) => it.toLowerCase()))).has(name.toLowerCase()),
  };
}

export function hitsIn(cells: readonly string[], known: KnownNames | undefined): number {
  return known ? cells.filter((cell) => cell !== '' && known.has(cell)).length : 0;
}

/** Whether the cells are distinct, and are most of the known names or are mostly known. */
export function areKnown(cells: readonly string[], known: KnownNames | undefined): boolean {
  const hits = hitsIn(cells, known);
  const enough = hits > 1 && 2 * hits > Math.min(cells.length, known!.size);
  return enough && new Set(cells).size === cells.length;
}

/**
 * For a matrix whose first lines hold these `cells`. Of the vector file's header and columns of
 * labels, the one that has the most of them names the vector's values.
 */
export async function withEvidence(
  cells: () => readonly string[],
  settings: Settings,
): Promise<Settings> {
  const given = settings.givenNames?.columnNames;
  const other: OtherNames | undefined = await settings.otherNames?.();
  const sides = [...(given ? [given] : []), ...(other?.sides ?? [])].map(knownAmong);
  const distinct = sides.length > 0 ? [...new Set(cells())] : [];
  const hits = sides.map((side) => hitsIn(distinct, side));
  const most = Math.max(2, ...hits);
  const known = sides[hits.indexOf(most)];
  const otherTotals = known && other && knownAmong(other.totals);
  return { ...settings, known, otherTotals, otherLengths: other?.lengths };
}
