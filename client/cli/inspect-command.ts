import { basename } from 'node:path';
import type { Command } from 'commander';
import { HeSpmvError } from '../../shared/errors.js';
import { columnCountOf } from '../../shared/plan/plan.js';
import { planAndInspect, type InspectOptions } from '../inspect/inspect.js';
import { inspectPattern } from '../inspect/pattern.js';
import { drawPlan } from '../inspect/picture.js';
import { patternReport, report } from '../inspect/report.js';
import { isLocalFile } from '../local/local-file.js';
import { readPattern } from '../local/pattern-file.js';
import { fileFlags } from './file-flags.js';
import { asJson, checkPaths, loadVectors, nameOf, print, save, withoutFileFlags } from './io.js';
import type { VectorFileReading, VectorFlags } from './io.js';
import { filesOf, type WithFiles } from './model.js';
import { loadModelFor, loadVectorsFor, type OperandFlags } from './operands.js';
import { readingReport, vectorReport } from './reading-report.js';
import { terminal } from './terminal.js';

type InspectFlags = WithFiles<InspectOptions> &
  OperandFlags & { readonly store?: string; readonly json?: boolean; readonly svg?: string };

export async function runInspect(
  path: string,
  vectorPaths: string[],
  { json, svg, ...flags }: InspectFlags,
  command: Command,
): Promise<void> {
  await checkPaths([...filesOf(path, flags), ...vectorPaths], [svg]);
  if (await isLocalFile(path)) return runInspectPattern(path, vectorPaths, command);
  const loaded = await loadModelFor(path, vectorPaths, flags);
  const { matrix, reading, model } = loaded;
  const options = { ...withoutFileFlags(flags), ...model, onWarning: terminal.say };
  const { inspection, plan } = planAndInspect(matrix, options);
  const name = basename(nameOf(path));
  if (svg !== undefined) await save(svg, drawPlan(name, matrix, plan));
  if (svg === '-') return;
  const text = report(name, inspection) + readingReport(reading);
  await show(json ? { ...inspection, reading } : text, vectorPaths, () =>
    loadVectorsFor(loaded, vectorPaths, flags),
  );
}

async function runInspectPattern(
  path: string,
  vectorPaths: string[],
  command: Command,
): Promise<void> {
  const { json, store, ...flags } = command.opts<InspectFlags>();
  const ofVectors = vectorPaths.length > 0 ? [...fileFlags.vectorFile(), ...fileFlags.table()] : [];
  const allowed = ['json', 'store', 'strict', ...ofVectors.map((it) => it.attributeName())];
  const needless = command.options.find(
    (it) =>
      command.getOptionValueSource(it.attributeName()) === 'cli' &&
      !allowed.includes(it.attributeName()),
  );
  if (needless) {
    throw new HeSpmvError(
      'BAD_USAGE',
      `${path} is a pattern file, whose plan is made; leave out ${needless.long}`,
    );
  }
  const inspection = await inspectPattern(path, { store });
  const published = await readPattern(path);
  await show(json ? inspection : patternReport(basename(path), inspection), vectorPaths, () =>
    loadVectors(vectorPaths, columnCountOf(published.plan), {
      ...(flags as VectorFlags),
      published,
    }),
  );
}

/** In text, the matrix's part comes first, since it may explain why a vector file is refused. */
async function show(
  ofMatrix: string | object,
  vectorPaths: readonly string[],
  load: () => Promise<{ files: VectorFileReading[] }>,
): Promise<void> {
  if (typeof ofMatrix === 'string') print(ofMatrix);
  const vectorFiles = vectorPaths.length > 0 ? (await load()).files : undefined;
  if (typeof ofMatrix !== 'string') return print(asJson({ ...ofMatrix, vectorFiles }));
  for (const file of vectorFiles ?? []) print(vectorReport(file));
}
