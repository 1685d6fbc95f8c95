import { HeSpmvError } from '../../shared/errors.js';
import { multiplyBatch, type MultiplyOptions } from '../roles/multiply.js';
import type { Stats } from '../roles/stats.js';
import { asJson, checkPaths, outputVectors, save } from './io.js';
import { withoutFileFlags, type ResultFlags, type VectorFlags } from './io.js';
import { filesOf, type WithFiles } from './model.js';
import { loadOperands } from './operands.js';
import { terminal } from './terminal.js';

interface MultiplyFlags
  extends WithFiles<MultiplyOptions>, Omit<VectorFlags, 'transpose' | 'matrixNames'>, ResultFlags {
  readonly output?: string;
  readonly stats?: string;
}

export async function runMultiply(
  matrixPath: string,
  vectorPaths: string[],
  { output, stats: statsPath, ...flags }: MultiplyFlags,
): Promise<void> {
  await checkPaths([...filesOf(matrixPath, flags), ...vectorPaths], [output ?? '-', statsPath]);
  if (flags.names && /\.npy$/i.test(output ?? '')) {
    throw new HeSpmvError('BAD_USAGE', 'a .npy file holds no names; drop --names, or write .csv');
  }
  const start = performance.now();
  const { matrix, model, rowNames, vectors, intercepts, vectorNames, names } = await loadOperands(
    matrixPath,
    vectorPaths,
    flags,
  );
  const read = performance.now() - start;

  let stats!: Stats;
  const results = await multiplyBatch(matrix, vectors, {
    ...withoutFileFlags(flags),
    onWarning: terminal.say,
    ...model,
    intercepts,
    vectorNames,
    onProgress: terminal.onProgress,
    onStats: (measured) => (stats = measured),
  });
  await outputVectors(results, output, {
    vectorsIn: flags.resultsIn,
    ...(flags.names && { names, rowNames }),
  });
  if (statsPath === undefined) return;
  const milliseconds = { read, ...stats.milliseconds };
  await save(statsPath, asJson({ ...stats, milliseconds }));
}
