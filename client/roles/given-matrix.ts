/** The matrix that `publish` is given, put in the order of the names that its owners have agreed. */
import { HeSpmvError } from '../../shared/errors.js';
import { identifier, option } from '../../shared/spelling.js';
import { aligned, type Labelled } from '../files/align.js';
import { givenNames } from '../files/given-names.js';
import type { MatrixLike } from '../inputs/arrays.js';
import { raiseDoubt, type DoubtOptions } from '../inputs/doubts.js';
import { operandsOf, type ModelOptions } from '../inputs/model.js';
import { isNames, type NameLists } from '../inputs/read-options.js';
import { AXES, requirePublishedNames, withPublishedRows } from '../local/name-digests.js';
import type { Pattern } from '../local/pattern-file.js';

export interface NamesOptions {
  /**
   * The names of the published matrix in their order, or a file of them. One list names the columns,
   * and the rows too if they have names from it. The pattern file gets a digest of these lists.
   */
  readonly matrixNames?: string | readonly string[] | NameLists;
  /**
   * The names of the given matrix's own rows and columns, before any `transpose`. They are matched to
   * `matrixNames` in any order. Without those, they count only for a share.
   */
  readonly rowNames?: readonly string[];
  readonly columnNames?: readonly string[];
}

type Options = NamesOptions & ModelOptions & DoubtOptions;

/** Its lists of names are those that the pattern file is to hold, or has been checked to hold. */
export async function givenMatrix(
  input: MatrixLike,
  options: Options,
  { isShare, published }: { isShare: boolean; published?: Pattern },
): Promise<Labelled> {
  const { matrixName: name = 'the matrix', transpose, matrixNames } = options;
  const { matrix, bias } = operandsOf(input, options);
  if (!isShare && matrixNames === undefined) return { matrix, bias };

  const [rowNames, columnNames] = transpose
    ? [options.columnNames, options.rowNames]
    : [options.rowNames, options.columnNames];
  for (const { list } of AXES) {
    if (options[list] === undefined || isNames(options[list])) continue;
    throw new HeSpmvError('BAD_USAGE', `${identifier(list)} must be a list of strings`);
  }
  const agreed = withPublishedRows((await givenNames(matrixNames)) ?? {}, published ?? {});
  if (published) {
    const place = typeof matrixNames === 'string' ? matrixNames : option('matrixNames');
    requirePublishedNames(published, agreed, place);
  }
  const placed = aligned({ matrix, bias, rowNames, columnNames }, agreed, name);
  if (!published) return placed;

  const wayOut = `give ${option('matrixNames')} the names file that was saved with the matrix`;
  requirePublishedNames(published, placed, name, wayOut);
  for (const { axis, list } of isShare ? AXES : []) {
    const [isNamed, wasNamed] = [placed[list], published.nameDigests?.[list]];
    if (wasNamed && !isNamed) {
      const doubt = `the first share's ${axis}s have names and these have none, so they go by position`;
      raiseDoubt(options, `${name}: ${doubt}; ${wayOut}, to confirm that they are in its order`);
    } else if (!wasNamed && isNamed && !agreed[list] && isNamed !== agreed.columnNames) {
      const doubt = `the first share's ${axis}s have no names, so these go by position`;
      raiseDoubt(options, `${name}: ${doubt}; give ${option('matrixNames')} their order there`);
    }
  }
  return placed;
}
