/** The commands that need no store. */
import { basename } from 'node:path';
import type { Command } from 'commander';
import { HeSpmvError } from '../../shared/errors.js';
import { writeFileAtomic } from '../local/atomic-file.js';
import type { ReadVectorsOptions } from '../files/index.js';
import { planAndInspect, type InspectOptions } from '../inspect/inspect.js';
import { drawPlan } from '../inspect/picture.js';
import { inspectPattern } from '../inspect/pattern.js';
import { isLocalFile } from '../local/local-file.js';
import { patternReport, report } from '../inspect/report.js';
import { multiplyBatch, type MultiplyOptions } from '../roles/multiply.js';
import type { Stats } from '../roles/stats.js';
import { asJson, checkPaths, loadVectors, nameOf, outputVectors, print } from './io.js';
import { withoutFileFlags, type ResultFlags } from './io.js';
import { filesOf, loadModel, type WithFiles } from './model.js';
import { readingReport } from './reading-report.js';
import { terminal } from './terminal.js';

interface MultiplyFlags extends WithFiles<MultiplyOptions>, ReadVectorsOptions, ResultFlags {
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
  const { matrix, model, ...described } = await loadModel(matrixPath, {
    ...flags,
    withVectors: true,
  });
  const { vectors, intercepts, vectorNames, names } = await loadVectors(
    vectorPaths,
    matrix.columnCount,
    { ...flags, ...described },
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
    ...(flags.names && { names, rowNames: described.rowNames }),
  });
  if (statsPath === undefined) return;
  const milliseconds = { read, ...stats.milliseconds };
  await save(statsPath, asJson({ ...stats, milliseconds }));
}

interface InspectFlags extends WithFiles<InspectOptions> {
  readonly store?: string;
  readonly json?: boolean;
  readonly svg?: string;
}

export async function runInspect(
  path: string,
  { json, svg, ...flags }: InspectFlags,
  command: Command,
): Promise<void> {
  if (await isLocalFile(path)) return runInspectPattern(path, command);
  await checkPaths(filesOf(path, flags), [svg]);
  const { matrix, reading, model } = await loadModel(path, flags);
  const { inspection, plan } = planAndInspect(matrix, { ...withoutFileFlags(flags), ...model });
  const name = basename(nameOf(path));
  if (svg !== undefined) await save(svg, drawPlan(name, matrix, plan));
  if (svg !== '-')
    print(
      json ? asJson({ ...inspection, reading }) : report(name, inspection) + readingReport(reading),
    );
}

async function runInspectPattern(path: string, command: Command): Promise<void> {
  const { json, store } = command.opts<InspectFlags>();
  const needless = command.options.find(
    (it) =>
      command.getOptionValueSource(it.attributeName()) === 'cli' &&
      !['json', 'store'].includes(it.name()),
  );
  if (needless) {
    throw new HeSpmvError(
      'BAD_USAGE',
      `${path} is a pattern file, whose plan is made; leave out ${needless.long}`,
    );
  }
  const inspection = await inspectPattern(path, { store });
  print(json ? asJson(inspection) : patternReport(basename(path), inspection));
}

async function save(path: string, text: string): Promise<void> {
  if (path === '-') print(text);
  else await writeFileAtomic(path, [text, '\n']);
}
