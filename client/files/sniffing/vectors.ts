import { badInput } from '../../inputs/faults.js';
import type { Settings } from '../../inputs/read-options.js';
import type { Table } from '../tables/table.js';
import type { Lines, Sample } from '../text/lines.js';
import { declaredIn } from './comments.js';
import { vectorDelimiter } from './delimiter.js';
import { readHead } from './head.js';
import { withNumericHeader } from './numeric-header.js';

/** Text with one value per line, one line of values, or a vector in each column or row. */
export function tableOfVectors(lines: Lines, sample: Sample, settings: Settings): Table {
  const head = readHead(lines, sample, vectorDelimiter(sample, settings), settings);
  const declared = declaredIn(sample, head.body[0].number);
  if (declared.format === 'Octave' && declared.matrixAs === 'entries') {
    throw badInput(lines.name, "Octave's sparse vectors are not read; save full(x)");
  }
  return declared.format ? head : withNumericHeader(head, settings.length, settings);
}
