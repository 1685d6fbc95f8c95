/** The warm process behind the Python package. It answers calls until its standard input ends. */
import { Socket, type SocketConstructorOpts, type ConnectOpts } from 'node:net';
import { Worker } from 'node:worker_threads';
import { HeSpmvError, messageOf } from '../../../shared/errors.js';
import { LIMITS } from '../../../shared/protocol/limits.js';
import { spellFor } from '../../../shared/spelling.js';
import type { Progress } from '../../inputs/options.js';
import { causesOf } from '../causes.js';
import { CALLS, type Arguments } from './calls.js';
import { framed, frameReader } from './frames.js';

/** Raise it here and in python/src/he_spmv/_child.py when either side would misread the other. */
const PROTOCOL = 1;

/** Milliseconds between reports of progress within a phase. */
const PROGRESS_PAUSE = 100;

interface Request {
  readonly id: number;
  readonly call: keyof typeof CALLS | 'cancel';
  readonly arguments: Arguments;
  /** The options that are functions in Python. Their calls go there as events. */
  readonly callbacks: readonly string[];
}

type Send = (body: object) => void;

export function serve(version: string): void {
  spellFor('python');
  const write = process.stdout.write.bind(process.stdout);
  // What a library or a thread prints must not land among the frames.
  process.stdout.write = process.stderr.write.bind(process.stderr);
  const send: Send = (body) => framed(body).forEach((piece) => write(piece));
  // Python decides what Ctrl-C means, and sends `cancel`.
  process.removeAllListeners('SIGINT').on('SIGINT', () => undefined);
  endWithParent();

  const underWay = new Map<number, AbortController>();
  const take = frameReader((body) => {
    const request = body as Request;
    if (request.call === 'cancel') return underWay.get(request.id)?.abort();
    const controller = new AbortController();
    underWay.set(request.id, controller);
    void answer(request, controller.signal, send).finally(() => underWay.delete(request.id));
  });
  // process.stdin would allocate for each read, and so leave a second copy to the collector.
  const options: SocketConstructorOpts & ConnectOpts = {
    fd: 0,
    readable: true,
    writable: false,
    onread: {
      buffer: Buffer.alloc(2 ** 16),
      callback: (count, bytes) => (take(bytes.subarray(0, count)), true),
    },
  };
  const exit = (): never => process.exit();
  new Socket(options).on('end', exit).on('error', exit).resume();
  const greeting = { version, protocol: PROTOCOL, maxEntries: LIMITS.entries };
  write(`\nhe-spmv serves ${JSON.stringify(greeting)}\n`);
}

async function answer(request: Request, signal: AbortSignal, send: Send): Promise<void> {
  const { id, call, callbacks } = request;
  const tell = (event: string) => (value: unknown) => send({ id, event, value });
  const options = {
    ...request.arguments.options,
    ...Object.fromEntries(callbacks.map((name) => [name, tell(name)])),
    ...(callbacks.includes('onProgress') && { onProgress: thinned(tell('onProgress')) }),
    onWarning: (message: string) => tell('warning')(message.replace(/^warning: /, '')),
    signal,
  };
  try {
    const given = { ...request.arguments, options } as never;
    tell('return')(await CALLS[call as keyof typeof CALLS](given));
  } catch (error) {
    const known = error instanceof HeSpmvError;
    tell('raise')({
      code: known ? error.code : 'IO_FAILED',
      message: known ? error.message : `unexpected error: ${messageOf(error)}`,
      causes: process.env.HE_SPMV_DEBUG ? causesOf(error) : [],
    });
  }
}

/** Passes on the end of each phase, and of the other reports a few in a second. */
function thinned(report: (progress: Progress) => void): (progress: Progress) => void {
  let due = 0;
  return (progress) => {
    if (progress.done < progress.total && performance.now() < due) return;
    due = performance.now() + PROGRESS_PAUSE;
    report(progress);
  };
}

/**
 * However Python ends, standard input ends with it. But planning a large matrix keeps this thread
 * from seeing that for many seconds, so another watches the parent. It first leaves this one a
 * second to exit in good order, which removes unfinished files.
 */
function endWithParent(): void {
  const watch = `setInterval(() => {
    if (process.ppid !== ${process.ppid}) setTimeout(() => process.kill(process.pid, 'SIGKILL'), 1000);
  }, 250);`;
  new Worker(watch, { eval: true, execArgv: [] }).unref();
}
