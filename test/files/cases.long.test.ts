/** Runs the command on sample files. HE_SPMV_CASES lists folders of folders, each with a case.json. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cli } from '../support/cli.js';

const FOLDERS = process.env.HE_SPMV_CASES?.split(delimiter) ?? [];

/** What a message must say, for every case that may have one in place of y. */
const CAUSES = {
  'batch-square': /each row is a sample.*--vectors-in rows/,
  'dense-3col': /may be a dense 4x3 matrix.*--matrix-as dense/,
  'dense-3col-shape': /may be a dense 5x3 matrix.*--matrix-as dense/,
  'gap-in-key-like-column': /x.csv, line 3: "NA" is not a finite number/,
  'harwell-boeing': /Harwell-Boeing .* not read/,
  'header-edge-id': /"edge" may not hold the matrix's values.*--entry-columns u,v /,
  'header-flag-drops-edge': /"0 1" may be a header or an entry.*--no-matrix-header/,
  'key-as-weight': /"key" may not hold the matrix's values.*--entry-columns source,target /,
  'pgs-dosage-weights': /not additive.*dosage_0_weight/,
  'pgs-effect-type': /not additive.*dominant/,
  'size-line-as-entry': /"3 3 2" may be a size line.*--size-line/,
  'size-weighted-edges': /leaves out any empty rows.*--shape.*3x3/,
  svmlight: /svmlight .* not read/,
  'thousands-point': /"1.234".*may separate thousands.*--vector-decimal comma/,
  'time-as-weight': /"time" may not hold the matrix's values.*--entry-columns src,dst /,
  'total-row-short': /has 2 values, but the matrix has 3 columns.*--no-totals/,
};

describe.skipIf(FOLDERS.length === 0)('the samples', () => {
  describe.each(FOLDERS)('in %s', (folder) => {
    const names = readdirSync(folder).filter((name) => existsSync(join(folder, name, 'case.json')));
    test('are there', () => expect(names).not.toEqual([]));

    test.each(names)('%s', async (name) => {
      const cwd = join(folder, name);
      const {
        args,
        need,
        y,
        names: word = '',
      } = JSON.parse(readFileSync(join(cwd, 'case.json'), 'utf8'));
      const { status, stdout, stderr } = await cli(args, { cwd });
      if (need === 'a message' || (need === 'y or a message' && name in CAUSES)) {
        expect(status === 2 || (status === 0 && /warning: .*--\w/.test(stderr)), stderr).toBe(true);
        expect(CAUSES[name], `add the cause of this message to CAUSES: ${stderr}`).toBeDefined();
        expect(stderr).toMatch(CAUSES[name]);
        return expect(stderr).toContain(word);
      }
      const rows = stdout
        .trim()
        .split('\n')
        .map((line) => line.split(' ').map(Number));
      expect(rows, stderr).toEqual(
        y.map((row) => [row].flat().map((value) => expect.closeTo(value, 6))),
      );
      if (need === 'y in silence') expect(stderr).toBe('');
    });
  });
});
