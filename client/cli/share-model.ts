/** One owner's share as the command reads it: in the order of the names that all owners have agreed. */
import { quote } from '../../shared/errors.js';
import type { Values } from '../../shared/sparse/csr.js';
import { aligned } from '../files/align.js';
import type { NamedMatrix } from '../files/index.js';
import { areMereNumbers } from '../files/tables/matching.js';
import { badInput } from '../inputs/faults.js';
import { AXES } from '../local/name-digests.js';
import type { MatrixFlags } from './load.js';
import type { MatrixNames } from './names-file.js';

type Share = NamedMatrix & { readonly bias?: Values };

export function isShare({ share, owners = 1 }: MatrixFlags): boolean {
  return share !== undefined || owners > 1;
}

export function alignedShare(
  own: Share,
  saved: MatrixNames,
  name: string,
  flags: MatrixFlags,
): Share {
  requireClearIds(own, saved, name, flags);
  const share = { ...own, ...aligned(own, saved, name) } as Share;
  for (const { axis, list } of AXES) {
    const variants = own[`${axis}Variants`];
    if (!variants) continue;
    if (flags.published) {
      requireSameAlleles(variants, saved[`${axis}Variants`], name);
    } else if (String(share[list]) !== String(own[list])) {
      const fault = "the first share's variants are published in its own order";
      throw badInput(name, `${fault}; list them so in --matrix-names, or leave that list out`);
    }
  }
  return share;
}

/** Where the names are numbers, an entry's 7 may be the name 7 or the seventh place. */
function requireClearIds(
  { reading }: Share,
  saved: MatrixNames,
  name: string,
  flags: MatrixFlags,
): void {
  if (!reading.entryColumns || reading.entryIds || flags.entryIds) return;
  const areNumerals = (names?: readonly string[]): boolean =>
    !!names?.some((it) => /^\d+$/.test(it)) && !areMereNumbers(names!);
  if (!areNumerals(saved.rowNames) && !areNumerals(saved.columnNames)) return;
  throw badInput(
    name,
    `its rows and columns are numbers, and so are names in ${flags.matrixNames}; pass --entry-ids names, or --entry-ids positions`,
  );
}

/** PLINK 1 counts the rarer allele, which may be another one in another owner's samples. */
function requireSameAlleles(
  own: readonly string[],
  first: readonly string[] | undefined,
  name: string,
): void {
  if (!first) {
    const wayOut = "pass the file of the first owner's --save-names as --matrix-names";
    throw badInput(
      name,
      `its counted alleles must be checked against the first share's; ${wayOut}`,
    );
  }
  const known = new Set(first);
  const other = own.find((variant) => !known.has(variant));
  if (other === undefined) return;
  throw badInput(
    name,
    `the first share has no variant ${quote(other)}; export the same counted alleles`,
  );
}
