/** Time and memory for reading text tables of several shapes, at two sizes. Each runs in its own process. */
import { execFileSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { readMatrix, readVectors } from '../client/files/index.js';

const VALUES = [7_500_000, 75_000_000];
const WIDE = 7_500_000;

const digits = (count: number, delimiter: string): string =>
  Array.from({ length: count }, (_, at) => 1 + ((at * 7) % 9)).join(delimiter);

/** Each gives a header, a piece of the file to repeat, and the values in that piece. */
const SHAPES: Record<string, () => [header: string, piece: string, values: number]> = {
  'vector, one value a line': () => ['', `${digits(500_000, '\n')}\n`, 500_000],
  'matrix, an entry a line': () => {
    const lines = Array.from(
      { length: 500_000 },
      (_, at) => `${at},${(at * 7919) % 500_000},${at / 8}\n`,
    );
    return ['row,col,value\n', lines.join(''), 1_500_000];
  },
  'matrix, an entry with names a line': () => {
    const lines = Array.from(
      { length: 500_000 },
      (_, at) => `n${at >> 3},n${(at * 7919) % 62_500},${at / 8}\n`,
    );
    return ['source,target,amount\n', lines.join(''), 1_500_000];
  },
  'matrix, 100 values a line': () => ['', `${digits(100, ',')}\n`.repeat(5000), 500_000],
  'matrix, lines of 15 MB': () => ['', `${digits(WIDE, ',')}\n`, WIDE],
  'matrix, 100,000 named columns': () => {
    const names = Array.from({ length: 100_000 }, (_, at) => `rs${at}`);
    return [`id,${names.join()}\n`, `p,${digits(100_000, ',')}\n`, 100_000];
  },
};

const [shape, path] = process.argv.slice(2);
if (path) {
  const before = process.cpuUsage();
  await (shape.startsWith('vector') ? readVectors(path) : readMatrix(path));
  const { user, system } = process.cpuUsage(before);
  console.log(JSON.stringify([1000 * (user + system), 1024 * process.resourceUsage().maxRSS]));
} else {
  const directory = mkdtempSync(join(tmpdir(), 'he-spmv-reading-'));
  const file = join(directory, 'table.csv');
  const rows = [];
  try {
    for (const [name, make] of Object.entries(SHAPES)) {
      const [header, piece, perPiece] = make();
      // A vector is limited to 2^26 values.
      for (const values of VALUES.map((count) =>
        name.startsWith('vector') ? count * 0.8 : count,
      )) {
        rmSync(file, { force: true });
        appendFileSync(file, header);
        for (let written = 0; written < values; written += perPiece) appendFileSync(file, piece);
        const command = [...process.execArgv, fileURLToPath(import.meta.url), name, file];
        const [nanoseconds, peak] = JSON.parse(
          execFileSync(process.execPath, command, { encoding: 'utf8' }),
        );
        rows.push({
          table: name,
          values,
          'file MB': Math.round(statSync(file).size / 1e6),
          'CPU ns a value': Math.round(nanoseconds / values),
          'peak MB': Math.round(peak / 1e6),
        });
      }
    }
  } finally {
    rmSync(directory, { recursive: true });
  }
  console.table(rows);
}
