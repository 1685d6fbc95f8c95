import { Duration } from 'aws-cdk-lib';
import {
  Alarm,
  AlarmStatusWidget,
  Dashboard,
  GraphWidget,
  Metric,
  TreatMissingData,
} from 'aws-cdk-lib/aws-cloudwatch';
import { SnsAction } from 'aws-cdk-lib/aws-cloudwatch-actions';
import { EmailSubscription } from 'aws-cdk-lib/aws-sns-subscriptions';
import type { Construct } from 'constructs';
import { createTopic } from './topics.js';
import type { Worker } from './worker.js';

/** Longer than five deliveries of the slowest function, so that only a real backlog counts. */
const BACKLOG_AGE = Duration.hours(2);

type Measure = (worker: Worker) => Metric;

/** A metric that functions/lambda/handler.ts emits. */
const emitted =
  (metricName: string, statistic = 'Sum'): Measure =>
  (worker) =>
    new Metric({
      namespace: 'he-spmv',
      metricName,
      statistic,
      dimensionsMap: { service: worker.function.functionName },
    });
const crashes: Measure = (worker) => worker.function.metricErrors();
const throttles: Measure = (worker) => worker.function.metricThrottles();
const waiting: Measure = ({ queue }) => queue.metricApproximateNumberOfMessagesVisible();
/** SQS does not count a redriven message as sent, so dead letters are counted as they are received. */
const received: Measure = ({ queue }) => queue.metricNumberOfMessagesReceived();
const oldestAge: Measure = ({ queue }) => queue.metricApproximateAgeOfOldestMessage();

/** Adds the dashboard and returns the alarms. */
export function monitor(scope: Construct, steps: readonly Worker[], deadLetters: Worker): Alarm[] {
  const workers = [...steps, deadLetters];
  const alarms = [
    ...alarmOn(steps, 'JobFailed', emitted('TasksFailed'), {
      alarmDescription:
        'A job met a fault that no redelivery can mend. "he-spmv status" gives the cause.',
    }),
    ...alarmOn([deadLetters], 'Received', received, {
      alarmDescription:
        'A task used up its deliveries. "he-spmv status" gives the cause; then "he-spmv retry".',
    }),
    ...alarmOn(workers, 'Crashes', crashes, {
      alarmDescription:
        'The function crashed or timed out. Its task will be delivered again; see its log.',
    }),
    ...alarmOn(workers, 'Throttles', throttles, {
      alarmDescription:
        "The account ran out of Lambda concurrency. Raise the account's quota or lower maxConcurrency.",
    }),
    ...alarmOn(workers, 'Backlog', oldestAge, {
      threshold: BACKLOG_AGE.toSeconds(),
      alarmDescription: `A message has waited ${BACKLOG_AGE.toHumanString()}. Raise maxConcurrency, or see the logs.`,
    }),
  ];

  const graph = (title: string, measure: Measure): GraphWidget =>
    new GraphWidget({
      title,
      width: 8,
      left: workers.map((worker) => measure(worker).with({ label: worker.name })),
    });
  new Dashboard(scope, 'Dashboard', {
    widgets: [
      [new AlarmStatusWidget({ title: 'Alarms', alarms, width: 24 })],
      [
        graph('Tasks done', emitted('TasksDone')),
        graph('Task time, 99th percentile', emitted('TaskTime', 'p99')),
        graph('Messages waiting', waiting),
      ],
      [
        graph('Tasks that failed their job', emitted('TasksFailed')),
        graph('Tasks left for redelivery', emitted('TasksDeferred')),
        graph('Crashes and timeouts', crashes),
      ],
    ],
  });
  return alarms;
}

export function emailAlarms(scope: Construct, alarms: readonly Alarm[], address: string): void {
  const topic = createTopic(scope, 'AlarmTopic', 'cloudwatch.amazonaws.com');
  topic.addSubscription(new EmailSubscription(address));
  for (const alarm of alarms) alarm.addAlarmAction(new SnsAction(topic));
}

/** One alarm for each worker. Metric math would cost the same. */
function alarmOn(
  workers: readonly Worker[],
  id: string,
  measure: Measure,
  { alarmDescription, threshold = 1 }: { alarmDescription: string; threshold?: number },
): Alarm[] {
  return workers.map(
    (worker) =>
      new Alarm(worker, id, {
        metric: measure(worker),
        threshold,
        evaluationPeriods: 1,
        treatMissingData: TreatMissingData.NOT_BREACHING,
        alarmDescription,
      }),
  );
}
