import { printable } from '../../shared/errors.js';
import type { Progress } from '../inputs/options.js';

const PHASES: Record<Progress['phase'], string> = {
  encryptMatrix: 'encrypting the matrix',
  encryptVector: 'encrypting the vector',
  evaluate: 'multiplying',
  decrypt: 'decrypting',
};

/** Work shorter than this shows no bar. */
const QUIET = 500;
const REDRAW = 100;
const CELLS = 24;
const ERASE = '\r\x1b[K';

type Screen = Pick<NodeJS.WriteStream, 'write' | 'isTTY' | 'columns'>;

/** Messages, and one line of progress below them when the stream is a terminal. */
export class Terminal {
  /** By label, since the phases of a batch take turns. */
  private readonly tasks = new Map<string, { since: number; first: number; done: number }>();
  /** What is done and how to go on, should the command stop now. */
  unfinished?: () => string;
  /** Called at each report of the library's progress. */
  onWork?: () => void;
  private visible = false;
  private nextDraw: number;

  constructor(
    private readonly screen: Screen,
    private readonly now: () => number = () => performance.now(),
  ) {
    this.nextDraw = now() + QUIET;
  }

  readonly say = (message: string): void => {
    this.clear();
    this.screen.write(`he-spmv: ${printable(message)}\n`);
  };

  readonly onProgress = ({ phase, done, total }: Progress): void => {
    this.onWork?.();
    this.advance(PHASES[phase], done, total);
  };

  advance(label: string, done: number, total: number): void {
    if (!this.screen.isTTY || process.env.TERM === 'dumb' || total === 0) return;
    const now = this.now();
    let task = this.tasks.get(label);
    if (!task || done < task.done)
      this.tasks.set(label, (task = { since: now, first: done, done }));
    task.done = done;
    if (now < this.nextDraw) return;
    this.nextDraw = now + REDRAW;

    const share = Math.min(1, done / total);
    const bar = '█'.repeat(Math.floor(share * CELLS)).padEnd(CELLS, '░');
    const left = ((now - task.since) / (done - task.first)) * (total - done);
    const remaining = Number.isFinite(left) ? `  ${duration(left)} left` : '';
    const line = `${label}  ${bar} ${Math.floor(100 * share)}%${remaining}`;
    this.screen.write(ERASE + line.slice(0, (this.screen.columns || 80) - 1));
    this.visible = true;
  }

  clear(): void {
    if (this.visible) this.screen.write(ERASE);
    this.visible = false;
  }
}

function duration(milliseconds: number): string {
  const seconds = Math.ceil(Math.max(0, milliseconds) / 1000);
  return seconds < 100 ? `${seconds} s` : `${Math.round(seconds / 60)} min`;
}

export const terminal = new Terminal(process.stderr);
