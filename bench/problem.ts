/** A problem on disk, as raw arrays that both sides read, and its product in the clear. */
import { appendFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Problem } from './generate.js';

/** The matrix files in the folders, each named without its extensions. */
export function matrixFiles(folders: readonly string[]): { name: string; path: string }[] {
  return folders.flatMap((folder) =>
    readdirSync(folder)
      .filter((file) => /\.(mtx|gz|npz)$/i.test(file))
      .map((file) => ({ name: file.replace(/\..*/, ''), path: join(folder, file) })),
  );
}

export function writeProblem(directory: string, problem: Problem): void {
  const { rowCount, columnCount } = problem;
  writeFileSync(join(directory, 'shape.json'), JSON.stringify({ rowCount, columnCount }));
  writeFileSync(join(directory, 'rowPointers.u32'), problem.rowPointers);
  writeFileSync(join(directory, 'columnIndices.u32'), problem.columnIndices);
  writeFileSync(join(directory, 'values.f64'), problem.values);
  writeFileSync(join(directory, 'x.f64'), problem.x);
}

export function writeMarket(path: string, problem: Problem): void {
  const { rowCount, columnCount, rowPointers, columnIndices, values } = problem;
  writeFileSync(path, '%%MatrixMarket matrix coordinate integer general\n');
  let piece = `${rowCount} ${columnCount} ${values.length}\n`;
  for (let row = 0; row < rowCount; row++) {
    for (let entry = rowPointers[row]; entry < rowPointers[row + 1]; entry++) {
      piece += `${row + 1} ${columnIndices[entry] + 1} ${values[entry]}\n`;
    }
    if (piece.length < 2 ** 20) continue;
    appendFileSync(path, piece);
    piece = '';
  }
  appendFileSync(path, piece);
}

export function readProblem(directory: string): Problem {
  const bytes = (name: string): ArrayBuffer => {
    const read = readFileSync(join(directory, name));
    // A small file shares its buffer with others. A copy of a large one would count in the peak.
    return read.length === read.buffer.byteLength ? read.buffer : new Uint8Array(read).buffer;
  };
  return {
    ...JSON.parse(readFileSync(join(directory, 'shape.json'), 'utf8')),
    rowPointers: new Uint32Array(bytes('rowPointers.u32')),
    columnIndices: new Uint32Array(bytes('columnIndices.u32')),
    values: new Float64Array(bytes('values.f64')),
    x: new Float64Array(bytes('x.f64')),
  };
}

/**
 * The largest error of y, as a share of (the row's 1-norm) × max|x|. Throws past `allowed`, which
 * is 0 for integers. Under the vector owner's key, the norm is the largest row's.
 */
export function checkProduct(
  { rowCount, rowPointers, columnIndices, values, x }: Problem,
  y: ArrayLike<number | bigint>,
  allowed: number,
  holder: 'matrix' | 'vector' = 'matrix',
): number {
  if (y.length !== rowCount) throw new Error(`y has ${y.length} rows, not ${rowCount}`);
  const maxX = x.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const [sums, norms] = [new Float64Array(rowCount), new Float64Array(rowCount)];
  for (let row = 0; row < rowCount; row++) {
    for (let entry = rowPointers[row]; entry < rowPointers[row + 1]; entry++) {
      sums[row] += values[entry] * x[columnIndices[entry]];
      norms[row] += Math.abs(values[entry]);
    }
  }
  if (holder === 'vector') norms.fill(norms.reduce((most, norm) => Math.max(most, norm), 0));
  let worst = 0;
  for (let row = 0; row < rowCount; row++) {
    const sum = sums[row];
    const error = Number(y[row]) === sum ? 0 : Math.abs(Number(y[row]) - sum) / (norms[row] * maxX);
    if (!(error <= allowed)) throw new Error(`row ${row + 1} is ${y[row]}, and should be ${sum}`);
    worst = Math.max(worst, error);
  }
  return worst;
}
