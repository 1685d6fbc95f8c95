/** The arguments and flags that name and describe the user's files. */
import { InvalidArgumentError, type Option } from 'commander';
import { splitCells } from '../files/text/cells.js';
import { flag, number } from './flags.js';

export const MATRIX = 'Matrix Market, .npz, .npy, or a text or Parquet table of entries or of rows';
export const VECTORS =
  'text, CSV, Parquet, JSON, .npy, .npz or .mtx, with one vector or a batch; - is standard input';

function shape(text: string): [number, number] {
  const [, rows, columns] = /^(\d+)[x×,](\d+)$/i.exec(text) ?? [];
  if (rows) return [Number(rows), Number(columns)];
  throw new InvalidArgumentError('Give ROWSxCOLUMNS, such as 100x80.');
}

const columns = (name: string, help: string): Option =>
  flag(`--${name} <a,b,…>`, help).argParser((text) => splitCells(text, ','));

const either = (name: string, yes: string, no: string): Option[] => [
  flag(`--${name}`, yes),
  flag(`--no-${name}`, no),
];

const direction = (name: string, help: string): Option =>
  flag(`--${name} <direction>`, help).choices(['rows', 'columns']);

const decimal = (name: string, help: string): Option =>
  flag(`--${name} <mark>`, help).choices(['point', 'comma']);

const group = (title: string, ...options: (Option | Option[])[]): Option[] =>
  options.flat().map((option) => option.helpGroup(title));

const OF_MATRIX = "The matrix's file (columns go by name, or by number from 1):";
const OF_VECTORS = "The vectors' files:";

const matrixNames = (): Option =>
  flag(
    '--matrix-names <file>',
    "the matrix's names in order: one on each line, or as --save-names wrote them",
  );

export const fileFlags = {
  matrixFile: (): Option[] =>
    group(
      OF_MATRIX,
      either('transpose', "use the transpose of the file's matrix", 'use it as it is'),
      flag('--matrix-as <kind>', 'each line is one entry, or a whole row').choices([
        'entries',
        'dense',
      ]),
      columns('entry-columns', "the columns of an entry's row, column and, unless it is 1, value"),
      flag(
        '--entry-ids <kind>',
        "an entry's row and column are positions, or names such as account numbers",
      ).choices(['positions', 'names']),
      flag('--index-base <0|1>', 'the number of the first row and column').argParser(number),
      flag('--shape <ROWSxCOLUMNS>', 'the shape of the matrix in the file').argParser(shape),
      either('size-line', 'the first line of numbers gives the sizes', 'it is data'),
      either('undirected', 'each edge goes both ways', 'it goes one way, whatever the file says'),
      either('row-labels', "a dense table's first column labels the rows", 'it holds values'),
      columns('skip-matrix-columns', 'columns of a dense table to leave out'),
      either(
        'drop-zeros',
        'leave zeros out of the pattern, which reveals where they are',
        'keep them',
      ),
      flag('--save-names <file>', "write the matrix's row and column names, for the other party"),
    ),
  vectorFile: (): Option[] =>
    group(
      OF_VECTORS,
      direction('vectors-in', 'each row of a batch is a vector, or each column'),
      columns('columns', 'the only columns to read'),
      columns('skip-columns', 'columns to leave out'),
      either(
        'index-column',
        'the first column labels the rows',
        'it holds values, as all numbers do',
      ),
      flag('--thousands <mark>', 'whether "1 234" on a line is one number').choices([
        'blank',
        'none',
      ]),
      flag(
        '--match <by>',
        "place values by their names or indices, or in the file's order",
      ).choices(['names', 'position']),
      flag('--missing <rule>', 'what becomes of the columns that a vector does not list').choices([
        'refuse',
        'zero',
      ]),
      matrixNames(),
    ).concat(
      group(
        'Polygenic scores:',
        columns('score-columns', "a scoring file's columns of ids, effect alleles and weights"),
        flag('--trust-alleles', 'accept variants whose alleles the files do not name in full'),
        flag('--skip-mismatches', 'leave out variants whose alleles fit neither way'),
      ),
    ),
  table: (): Option[] =>
    group(
      'Every file:',
      flag('--strict', 'refuse input that is in doubt, where otherwise a warning is given'),
      either('header', 'the first line is a header', 'the first line is data'),
      decimal('decimal', 'the decimal mark'),
      either('totals', 'leave out rows and columns named like "Total"', 'they hold values'),
      flag(
        '--missing-genotypes <rule>',
        "whether NA in a PLINK file is the variant's mean",
      ).choices(['mean', 'refuse']),
    ),
  /** For a command that reads both a matrix and vectors. */
  eachTable: (): Option[] =>
    Object.entries({ matrix: OF_MATRIX, vector: OF_VECTORS }).flatMap(([file, title]) =>
      group(
        title,
        either(
          `${file}-header`,
          `--header for the ${file} alone`,
          `--no-header for the ${file} alone`,
        ),
        decimal(`${file}-decimal`, `--decimal for the ${file} alone`),
      ),
    ),
  results: (): Option[] => [
    flag('--names', "write each vector's name with its result, and the matrix's row names"),
    direction('results-in', 'one result per column (the default), or per row'),
  ],
  matrixNames,
};
