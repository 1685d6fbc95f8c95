import { HeSpmvError, messageOf } from '../shared/errors.js';
import { MAX_CAUSE_LENGTH, type Cause } from '../shared/protocol/manifests.js';
import { names } from '../shared/protocol/names.js';
import { writeDocument } from '../shared/protocol/objects.js';
import type { Task } from '../shared/protocol/queue.js';
import { respellCause } from '../shared/protocol/remedies.js';
import type { Store } from '../shared/protocol/store.js';
import { currentFrontEnd } from '../shared/spelling.js';

export function taskName(task: Task): string {
  return task.step === 'multiply' ? `multiply-${task.chunk}` : task.step;
}

export function noteName(task: Task): string {
  return names.errorNote(task.jobId, task.attempt, taskName(task));
}

export function recordCause(store: Store, name: string, error: unknown): Promise<void> {
  const cause: Cause = {
    code: error instanceof HeSpmvError ? error.code : 'JOB_FAILED',
    message: respellCause(messageOf(error), currentFrontEnd(), 'command').slice(
      0,
      MAX_CAUSE_LENGTH,
    ),
  };
  return writeDocument(store, name, cause);
}
