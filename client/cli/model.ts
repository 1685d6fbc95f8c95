import type { NamedMatrix } from '../files/index.js';
import type { ModelOptions } from '../inputs/model.js';
import { loadBias, loadMatrix, nameOf, type MatrixFlags } from './io.js';
import { beforeLongSteps } from './signals.js';

export interface ModelFlags extends MatrixFlags {
  readonly bias?: string;
  readonly hidePattern?: boolean;
}

/** A command's flags: the library's options, with a file in place of the bias. */
export type WithFiles<Options> = Omit<Options, 'bias'> & ModelFlags;

export function filesOf(path: string, { bias }: ModelFlags): string[] {
  return bias === undefined ? [path] : [path, bias];
}

/** The matrix owner's files. `model` holds the options that go with the matrix. */
export async function loadModel(
  path: string,
  flags: ModelFlags,
): Promise<
  NamedMatrix & { model: Pick<ModelOptions, 'matrixName'> & { bias: ModelOptions['bias'] } }
> {
  const named = await loadMatrix(path, flags);
  const { matrix, rowNames } = named;
  const bias =
    flags.bias === undefined
      ? undefined
      : await loadBias(flags.bias, matrix.rowCount, rowNames, flags);
  // A small file may declare a large shape.
  const { rowCount, columnCount, values } = matrix;
  await beforeLongSteps(flags.hidePattern ? rowCount * columnCount : rowCount + values.length);
  return { ...named, model: { matrixName: nameOf(path), bias } };
}
