import * as z from 'zod/mini';
import { LIMITS } from './limits.js';
import { ID_PATTERN } from './names.js';

const job = {
  jobId: z.string().check(z.regex(ID_PATTERN.job)),
  attempt: z.int().check(z.gte(0), z.lt(1_000_000)),
};

const taskSchema = z.discriminatedUnion('step', [
  z.object({ step: z.literal('dispatch'), ...job }),
  z.object({
    step: z.literal('multiply'),
    ...job,
    chunk: z.int().check(z.gte(0), z.lt(LIMITS.chunks)),
  }),
  z.object({ step: z.literal('aggregate'), ...job }),
]);

/** One function call. As JSON it is the body of a message; a bucket event also stands for 'dispatch'. */
export type Task = z.infer<typeof taskSchema>;
export type TaskOf<Step extends Task['step']> = Extract<Task, { step: Step }>;

/** Delivers each task at least once, in any order. */
export interface Queue {
  /** Resolves only when every task is accepted. */
  send(tasks: readonly Task[]): Promise<void>;
}

/** Undefined for anything that is not a task. */
export function parseTask(value: unknown): Task | undefined {
  return taskSchema.safeParse(value).data;
}
