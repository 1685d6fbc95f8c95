import { BatchProcessor, EventType, processPartialResponse } from '@aws-lambda-powertools/batch';
import { Logger } from '@aws-lambda-powertools/logger';
import { Metrics, MetricUnit } from '@aws-lambda-powertools/metrics';
import type { Context, SQSBatchResponse, SQSEvent, SQSRecord } from 'aws-lambda';
import { S3Store } from '../../shared/aws/s3-store.js';
import { SqsQueue } from '../../shared/aws/sqs-queue.js';
import { HeSpmvError, messageOf } from '../../shared/errors.js';
import { engineName } from '../../shared/he/engines/choose.js';
import { FUNCTION_ENV } from '../../shared/protocol/names.js';
import type { Task } from '../../shared/protocol/queue.js';
import { createEnvironment, type Environment } from '../environment.js';
import { tasksOf } from './messages.js';

export type Handler = (event: SQSEvent, context: Context) => Promise<SQSBatchResponse>;

/** Resolves when the message may be deleted, with the failure if it ended the job. */
type Work = (task: Task, environment: Environment) => Promise<{ failure?: HeSpmvError }>;

/**
 * Seconds until the next delivery, after each one that fails: a passing fault costs 5 s, and five
 * deliveries span 7 minutes. A function that crashes leaves its message to the queue's timeout.
 */
const PAUSES = [5, 20, 80, 320];
/** After the last, the message only waits to become a dead letter, and those are tried without end. */
const LAST_PAUSE = 20;

/**
 * A Lambda handler that does `work` for each task of the given steps. Call it once per container:
 * it holds the warm caches. Logs carry ids, counts, times and errors, and never a message's body.
 */
export function createHandler(steps: readonly Task['step'][], work: Work): Handler {
  const bucket = setting(FUNCTION_ENV.bucket);
  const queue = new SqsQueue((step) => setting(FUNCTION_ENV[`${step}Queue`]));
  const environment = createEnvironment(new S3Store(bucket), queue);
  // The function's name keeps apart the metrics of two deployments in one account.
  const serviceName = setting('AWS_LAMBDA_FUNCTION_NAME');
  const computes = steps.every((step) => step !== 'dispatch');
  const persistentKeys = { node: process.versions.node, ...(computes && { engine: engineName() }) };
  const logger = new Logger({ serviceName, persistentKeys });
  const metrics = new Metrics({ namespace: 'he-spmv', serviceName });
  const processor = new BatchProcessor(EventType.SQS);

  async function handleTask(task: Task, delivery: number): Promise<void> {
    const started = Date.now();
    try {
      const { failure } = await work(task, environment);
      const milliseconds = Date.now() - started;
      metrics.addMetric('TaskTime', MetricUnit.Milliseconds, milliseconds);
      metrics.addMetric(failure ? 'TasksFailed' : 'TasksDone', MetricUnit.Count, 1);
      if (failure) logger.error('task failed', { ...task, delivery, ...describe(failure) });
      else logger.info('task done', { ...task, delivery, milliseconds });
    } catch (error) {
      metrics.addMetric('TasksDeferred', MetricUnit.Count, 1);
      logger.warn('task deferred', { ...task, delivery, ...describe(error) });
      throw error;
    }
  }

  async function backOff({ messageId, receiptHandle }: SQSRecord, delivery: number): Promise<void> {
    try {
      const seconds = PAUSES[delivery - 1] ?? LAST_PAUSE;
      await queue.redeliver(setting(FUNCTION_ENV.ownQueue), receiptHandle, seconds);
    } catch (error) {
      logger.warn("message left to its queue's timeout", { messageId, ...describe(error) });
    }
  }

  async function handleRecord(record: SQSRecord): Promise<void> {
    const { body, messageId, attributes } = record;
    const delivery = Number(attributes.ApproximateReceiveCount);
    const tasks = tasksOf(body, bucket).filter(({ step }) => steps.includes(step));
    if (tasks.length === 0) {
      metrics.addMetric('MessagesIgnored', MetricUnit.Count, 1);
      logger.info('message ignored', { messageId });
    }
    try {
      for (const task of tasks) await handleTask(task, delivery);
    } catch (error) {
      await backOff(record, delivery);
      throw error;
    }
  }

  return async (event, context) => {
    logger.addContext(context);
    try {
      return await processPartialResponse(event, handleRecord, processor, {
        processInParallel: false,
        // A thrown error would count as a crash, and set off that alarm.
        throwOnFullBatchFailure: false,
      });
    } finally {
      metrics.publishStoredMetrics();
    }
  };
}

function describe(error: unknown): { code: string; reason: string } {
  return {
    code: error instanceof HeSpmvError ? error.code : 'UNEXPECTED',
    reason: messageOf(error),
  };
}

function setting(name: string): string {
  const value = process.env[name];
  if (value) return value;
  throw new HeSpmvError('BAD_USAGE', `${name} is not set; deploy the functions with he-spmv/cdk`);
}
