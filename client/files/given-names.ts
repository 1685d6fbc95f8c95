/** The names that --matrix-names gives: JSON as --save-names writes it, or a name on each line. */
import { readFile } from 'node:fs/promises';
import { option } from '../../shared/spelling.js';
import { raiseDoubt } from '../inputs/doubts.js';
import { badInput } from '../inputs/faults.js';
import {
  isNames,
  type NameLists,
  type ReadMatrixOptions,
  type Settings,
} from '../inputs/read-options.js';
import { fileError } from '../local/file-error.js';
import type { NamedMatrix } from './tables/reading.js';
import { decoded } from './text/cells.js';

/** The JSON as it is, unchecked, or the lines of any other file. */
export async function readNamesFile(path: string): Promise<object | string[]> {
  const bytes = await readFile(path).catch((error: unknown) => {
    throw fileError('read', path, error);
  });
  const wide = bytes[0] === 0xff && bytes[1] === 0xfe;
  const text = (wide ? bytes.toString('utf16le') : decoded(bytes, 0, bytes.length)).trim();
  if (/^(?:\{|\[\s*["\]])/.test(text)) {
    try {
      return JSON.parse(text);
    } catch {
      return {};
    }
  }
  const lines = text.split(/[\r\n]+/).map((line) => line.trim());
  return lines
    .map((line) => line.replace(/^"(.*)"$/, (_, name) => name.replaceAll('""', '"')))
    .filter(Boolean);
}

/** A plain list names the columns, and so also the nodes of a graph. */
export async function givenNames(
  given: ReadMatrixOptions['matrixNames'],
): Promise<NameLists | undefined> {
  if (given === undefined) return undefined;
  const found = typeof given === 'string' ? await readNamesFile(given) : given;
  const { rowNames, columnNames } = Array.isArray(found)
    ? { rowNames: undefined, columnNames: found }
    : (found as NameLists);
  const lists = [rowNames, columnNames].filter((list) => list !== undefined);
  const place = typeof given === 'string' ? given : 'matrixNames';
  if (!lists.every(isNames) || lists.every((list) => list.length === 0)) throw noNames(place);
  return { rowNames, columnNames };
}

/** Named entries were placed by the given names. Any other matrix takes them in their order. */
export function withGivenNames(read: NamedMatrix, file: string, settings: Settings): NamedMatrix {
  const { rowNames, columnNames } = settings.givenNames ?? {};
  const { rowCount, columnCount } = read.matrix;
  if (columnNames && columnNames.length !== columnCount) {
    const fault = `there are ${columnNames.length} column names, but the matrix has ${columnCount} columns`;
    throw badInput(option('matrixNames'), `${fault}; give a name to each`);
  }
  const own = new Set(columnNames && read.columnNames);
  if (columnNames?.some((name, at) => own.has(name) && name !== read.columnNames![at])) {
    const doubt = `${option('matrixNames')} renames the columns by position, but has the file's own names in other places`;
    raiseDoubt(
      settings,
      `${file}: ${doubt}; drop ${option('matrixNames')}, or give it the file's order`,
    );
  }
  return {
    ...read,
    ...(columnNames && { columnNames }),
    ...(!read.rowNames && rowNames?.length === rowCount && { rowNames }),
  };
}

export function noNames(place: string): Error {
  return badInput(
    place,
    'this is no file of names; ask the matrix owner for the one saved with the matrix, or write a name on each line',
  );
}
