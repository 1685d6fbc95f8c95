import { vi } from 'vitest';
import { loadOperands } from '../../../client/cli/operands.js';
import { terminal } from '../../../client/cli/terminal.js';
import { HeSpmvError } from '../../../shared/errors.js';
import { entriesOf, saved } from './read.js';

/**
 * Reads two files as `multiply` does, and multiplies in the clear, as only reading is at stake.
 * `y` has a blank between vectors, and is undefined after a refusal. `said` has every message.
 */
export async function product(a, x, flags = {}, save = saved) {
  const said = [];
  const spy = vi.spyOn(terminal, 'say').mockImplementation((message) => void said.push(message));
  try {
    const { matrix, rowNames, columnNames, vectors } = await loadOperands(
      save(a, 'A'),
      [save(x, 'x')],
      flags,
    );
    const times = (vector) => {
      const y = Array(matrix.rowCount).fill(0);
      for (const [row, column, value] of entriesOf(matrix))
        y[row] += Number(value) * Number(vector[column]);
      return y;
    };
    const y = vectors.map(times).join(' ');
    return { y, said: said.join('\n'), rowNames, columnNames };
  } catch (error) {
    if (!(error instanceof HeSpmvError)) throw error;
    return { y: undefined, said: [...said, error.message].join('\n') };
  } finally {
    spy.mockRestore();
  }
}
