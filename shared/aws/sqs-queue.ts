import {
  ChangeMessageVisibilityCommand,
  SendMessageBatchCommand,
  SQSClient,
} from '@aws-sdk/client-sqs';
import pLimit from 'p-limit';
import type { Queue, Task } from '../protocol/queue.js';
import { explain } from './explain.js';
import { CLIENT_SETTINGS, IncompleteReply, withRetries } from './retry.js';

type Step = Task['step'];

/** The most that SendMessageBatch takes. */
const BATCH_SIZE = 10;
/** At 50 ms a request, the largest job's 25,000 batches go out in 40 s. */
const MAX_REQUESTS = 32;
/** A message comes back by itself in the end, so hastening it is not worth a function's timeout. */
const REDELIVER_TIMEOUT_MS = 3000;

/** One SQS queue per step. */
export class SqsQueue implements Queue {
  // Left to itself, the SDK would prefer a queue URL's host to AWS_ENDPOINT_URL.
  private readonly client = new SQSClient({ ...CLIENT_SETTINGS, useQueueUrlAsEndpoint: false });

  constructor(private readonly urlOf: (step: Step) => string) {}

  async send(tasks: readonly Task[]): Promise<void> {
    const batches: Task[][] = [];
    for (const step of ['dispatch', 'multiply', 'aggregate']) {
      const ofStep = tasks.filter((task) => task.step === step);
      for (let start = 0; start < ofStep.length; start += BATCH_SIZE) {
        batches.push(ofStep.slice(start, start + BATCH_SIZE));
      }
    }

    // After a failure nothing new starts, and nothing is left in flight for Lambda to freeze.
    let failure: Error | undefined;
    await pLimit(MAX_REQUESTS).map(batches, async (batch) => {
      if (failure) return;
      await this.sendBatch(batch).catch((error: unknown) => {
        failure ??= explain(`send to the ${batch[0].step} queue`, error);
      });
    });
    if (failure) throw failure;
  }

  /** Has a received message delivered again after `seconds`, in place of its queue's timeout. */
  async redeliver(url: string, receipt: string, seconds: number): Promise<void> {
    const message = { QueueUrl: url, ReceiptHandle: receipt, VisibilityTimeout: seconds };
    const abortSignal = AbortSignal.timeout(REDELIVER_TIMEOUT_MS);
    await withRetries(() =>
      this.client.send(new ChangeMessageVisibilityCommand(message), { abortSignal }),
    ).catch((error: unknown) => {
      throw explain('hand the message back', error);
    });
  }

  /** A 200 may report single entries as failed. Only those not yet accepted are sent again. */
  private async sendBatch(batch: readonly Task[]): Promise<void> {
    const url = this.urlOf(batch[0].step);
    let pending = batch.map((task, index) => ({
      Id: `${index}`,
      MessageBody: JSON.stringify(task),
    }));
    await withRetries(async () => {
      const { Successful = [], Failed = [] } = await this.client.send(
        new SendMessageBatchCommand({ QueueUrl: url, Entries: pending }),
      );
      pending = pending.filter(({ Id }) => !Successful.some((entry) => entry.Id === Id));
      if (pending.length > 0) {
        const reason = Failed[0]?.Code ?? 'no reason given';
        throw new IncompleteReply(`${pending.length} messages were not accepted: ${reason}`);
      }
    });
  }
}
