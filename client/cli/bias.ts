/** The b of A·x + b. No flag but --decimal applies to its file, so no message may name one. */
import { HeSpmvError } from '../../shared/errors.js';
import type { Values } from '../../shared/sparse/csr.js';
import { readVectorFile, type Reading } from '../files/index.js';
import { badInput } from '../inputs/faults.js';
import type { ReadOptions, Settings } from '../inputs/read-options.js';
import { toDense } from '../inputs/vector.js';
import { nameOf, reporting } from './load.js';
import { terminal } from './terminal.js';

export async function loadBias(
  path: string,
  rowCount: number,
  rowNames: readonly string[] | undefined,
  { decimal, strict }: ReadOptions,
): Promise<Values> {
  const settings = { decimal, strict, length: rowCount, columnNames: rowNames };
  return (await readBias(path, settings, terminal.say)).bias;
}

/** Rows that the file does not name get 0. Undefined if it cannot be matched by name. */
export async function loadBiasByName(
  path: string,
  rowNames: readonly string[],
  { decimal, strict }: ReadOptions,
): Promise<Values | undefined> {
  const settings = {
    decimal,
    length: rowNames.length,
    columnNames: rowNames,
    missing: 'zero',
  } as const;
  const trial = await readBias(path, settings, () => undefined).catch(() => undefined);
  if (trial?.reading?.match?.value !== 'names') return undefined;
  return (await readBias(path, { ...settings, strict }, terminal.say)).bias;
}

async function readBias(
  path: string,
  settings: Settings,
  say: (message: string) => void,
): Promise<{ bias: Values; reading?: Reading }> {
  const wayOut = "; give the bias one plain number per line, alone or after the matrix's row names";
  const reworded = (message: string): string => {
    // The file's name and what is quoted from it may look like flags too.
    const ours = message
      .replace(nameOf(path), (name) => ' '.repeat(name.length))
      .replace(/"[^"]*"/g, (quoted) => ' '.repeat(quoted.length));
    const at = ours.search(/; [^;]*--(?!decimal)/);
    return at < 0 ? message : message.slice(0, at) + wayOut;
  };
  const { vectors, reading } = await readVectorFile(path, {
    ...reporting(path),
    onWarning: (message) => say(reworded(message)),
    ...settings,
    shared: { decimal: true },
    bias: true,
  }).catch((error: unknown) => {
    throw error instanceof HeSpmvError
      ? new HeSpmvError(error.code, reworded(error.message), { cause: error.cause })
      : error;
  });
  if (vectors.length === 1) return { bias: toDense(vectors[0]), reading };
  throw badInput(
    nameOf(path),
    `a bias is one vector, not ${vectors.length}; delete the others, or name its column "bias"`,
  );
}
