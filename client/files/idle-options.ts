/** No option may silently do nothing. */
import { option } from '../../shared/spelling.js';
import { badInput } from '../inputs/faults.js';
import { raiseDoubt } from '../inputs/doubts.js';
import { type Settings } from '../inputs/read-options.js';
import type { Reading } from './tables/reading.js';

/** Version 0.1 let these pass, so scripts may have them. Any other is refused. */
const TOLERATED = ['header', 'decimal', 'indexBase', 'indexColumn'];

export function checkIdleOptions(name: string, reading: Reading, settings: Settings): void {
  const { format, matrixAs, indexBase, entryColumns, delimiter } = reading;
  const dense = matrixAs?.value === 'dense';
  const table = delimiter !== undefined || format.value === 'Parquet';
  report(
    name,
    dense && table ? 'a dense table' : `this file, which is read as ${format.value}`,
    settings,
    {
      ...(!delimiter && ofTables(settings)),
      matrixAs: settings.matrixAs !== (matrixAs?.value ?? 'entries'),
      indexBase:
        settings.indexBase !== indexBase?.value &&
        !(dense && !table && format.value !== '.npy' && settings.indexBase === 1),
      entryColumns: !entryColumns,
      entryIds: settings.entryIds === 'names' && !reading.entryIds,
      sizeLine: !delimiter,
      rowLabels: !(dense && table),
      skipMatrixColumns: !(dense && table),
      undirected: !settings.undirected && reading.undirected?.value,
    },
  );
}

/** For vectors in a format other than a text table. */
export function checkIdleVectorOptions(name: string, settings: Settings): void {
  const { indexColumn } = settings;
  report(name, 'this file, which is no text table', settings, {
    ...ofTables(settings),
    indexColumn,
    columns: true,
    skipColumns: true,
    scoreColumns: true,
  });
}

/** Parquet has columns to choose from, but no text to parse. */
export function checkIdleTextOptions(name: string, settings: Settings): void {
  report(name, 'this file, which is read as Parquet', settings, {
    ...ofTables(settings),
    scoreColumns: true,
  });
}

function ofTables({ header, decimal, shared }: Settings): Record<string, boolean | undefined> {
  return { header: header && !shared?.header, decimal: decimal === 'comma' && !shared?.decimal };
}

function report(
  name: string,
  what: string,
  settings: Settings,
  idle: Record<string, boolean | undefined>,
): void {
  for (const [key, isIdle] of Object.entries(idle)) {
    const value = settings[key as keyof Settings];
    if (!isIdle || value === undefined) continue;
    const fault = `${option(key, value === false ? false : undefined)} does not apply to ${what}; drop it`;
    if (!TOLERATED.includes(key)) throw badInput(name, fault);
    raiseDoubt(settings, `${name}: ${fault}`);
  }
}
