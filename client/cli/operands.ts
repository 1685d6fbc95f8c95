/** For a command that reads both a matrix and vectors, where each helps to read the other. */
import { namesInVectorFile } from '../files/index.js';
import { areMereNumbers } from '../files/tables/matching.js';
import { listed } from '../files/tables/table.js';
import { raiseDoubt } from '../inputs/doubts.js';
import { type LoadedVectors, loadVectors, type VectorFlags } from './load.js';
import { loadModel, type LoadedModel, type ModelFlags } from './model.js';
import { terminal } from './terminal.js';

export type OperandFlags = ModelFlags & VectorFlags;

export async function loadOperands(
  matrixPath: string,
  vectorPaths: readonly string[],
  flags: OperandFlags,
): Promise<LoadedModel & LoadedVectors> {
  const model = await loadModelFor(matrixPath, vectorPaths, flags);
  return { ...model, ...(await loadVectorsFor(model, vectorPaths, flags)) };
}

export function loadModelFor(
  matrixPath: string,
  vectorPaths: readonly string[],
  flags: OperandFlags,
): Promise<LoadedModel> {
  if (vectorPaths.length === 0) return loadModel(matrixPath, flags);
  const { vectorHeader: header, vectorDecimal: decimal = flags.decimal } = flags;
  const otherNames = (): ReturnType<typeof namesInVectorFile> =>
    namesInVectorFile(vectorPaths[0], {
      ...flags,
      bias: false,
      header,
      decimal,
      shared: { decimal: true },
    });
  return loadModel(matrixPath, { ...flags, withVectors: true, otherNames });
}

export async function loadVectorsFor(
  { matrix, reading, columnNames, columnVariants, rowVariants }: LoadedModel,
  paths: readonly string[],
  flags: OperandFlags,
): Promise<LoadedVectors> {
  // The names of --matrix-names have come with the matrix.
  const described = { reading, columnNames, columnVariants, rowVariants, matrixNames: undefined };
  const loaded = await loadVectors(paths, matrix.columnCount, { ...flags, ...described });
  const incidental = reading.entryIds?.value === 'names' && flags.matrixNames === undefined;
  if (!incidental || flags.match === 'position' || areMereNumbers(columnNames!)) return loaded;
  const unnamed = loaded.files.find((it) => it.reading.match?.value !== 'names');
  if (unnamed) {
    const doubt = `the values are taken in the order in which the matrix's names first appear: ${listed(columnNames!)}`;
    const wayOut =
      'name the values, give their order with --matrix-names, or pass --match position';
    raiseDoubt({ ...flags, onWarning: terminal.say }, `${unnamed.file}: ${doubt}; ${wayOut}`);
  }
  return loaded;
}
