import type { Values } from '../../shared/sparse/csr.js';
import type { NamedMatrix } from '../files/index.js';
import type { ModelOptions } from '../inputs/model.js';
import type { NamesOptions } from '../roles/given-matrix.js';
import { loadBias } from './bias.js';
import { loadMatrix, nameOf, type MatrixFlags } from './io.js';
import type { MatrixNames } from './names-file.js';
import { isShare, loadShare } from './share-model.js';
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

export interface LoadedModel extends NamedMatrix {
  /** The options that go with the matrix. */
  readonly model: Pick<ModelOptions, 'matrixName'> & { bias: ModelOptions['bias'] };
  /** The lists of --matrix-names. */
  readonly saved?: MatrixNames;
}

/** The matrix owner's files. */
export async function loadModel(path: string, flags: ModelFlags): Promise<LoadedModel> {
  const { bias, ...named } = isShare(flags)
    ? await loadShare(path, flags)
    : await withBias(await loadMatrix(path, flags), flags);
  // A small file may declare a large shape.
  const { rowCount, columnCount, values } = named.matrix;
  await beforeLongSteps(flags.hidePattern ? rowCount * columnCount : rowCount + values.length);
  return { ...named, model: { matrixName: nameOf(path), bias } };
}

async function withBias<T extends NamedMatrix>(
  named: T,
  flags: ModelFlags,
): Promise<T & { bias?: Values }> {
  if (flags.bias === undefined) return named;
  const bias = await loadBias(flags.bias, named.matrix.rowCount, named.rowNames, flags);
  return { ...named, bias };
}

/** The options by which `publish` notes a new matrix's names, or checks them for a published one. */
export function namesOptions(
  { rowNames, columnNames, reading, saved }: LoadedModel,
  flags: ModelFlags,
): NamesOptions {
  if (isShare(flags)) return { rowNames, columnNames, matrixNames: saved };
  // Only entries with names take their places from the lists.
  if (!saved || !reading.entryIds) return {};
  const isGraph = String(rowNames) === String(columnNames);
  return { matrixNames: isGraph ? { rowNames, columnNames } : saved };
}
