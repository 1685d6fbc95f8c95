import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { S3Store } from '../../shared/aws/s3-store.js';
import { decodeEnvelope } from '../../shared/protocol/envelope.js';
import { names } from '../../shared/protocol/names.js';
import type { Json } from '../infra/support/template.js';
import { coo, exactProduct, seeded, withRowLengths } from '../support/plain.js';
import { Cloud } from './support/cloud.js';
import { as, Parties } from './support/parties.js';

const random = seeded(6);
let cloud: Cloud;
beforeAll(async () => {
  cloud = await Cloud.start();
});
afterAll(() => cloud?.stop());

describe('a batch with a good, a deferred, a failed and a meaningless message', () => {
  let jobs: Record<string, string>;
  let response: unknown;
  let output: Json[];

  beforeAll(async () => {
    const kind = { numbers: 'integer', holder: 'vector' } as const;
    const parties = await Parties.publish(cloud, withRowLengths([2, 1], 2, random), kind);
    const [deferred, good, failed] = await parties.submit([1, 2], [3, 4], [5, 6]);
    jobs = { deferred, good, failed };
    await cloud.settle();

    const faults = {
      [names.vectorStack(deferred, 0)]: 400,
      [names.vectorStack(failed, 0)]: 'damage',
    };
    cloud.gateway.fault = ({ name }) => faults[name!];
    const bodies = Object.entries(jobs).map(([messageId, jobId]) => ({
      messageId,
      body: JSON.stringify({ step: 'multiply', jobId, attempt: 0, chunk: 0 }),
    }));
    const Records = [...bodies, { messageId: 'junk', body: 'private text' }].map((record) => ({
      ...record,
      receiptHandle: 'unknown to the queue',
      attributes: { ApproximateReceiveCount: '2' },
    }));
    output = [];
    const container = cloud.addContainer('Multiply.alone', (line) => output.push(JSON.parse(line)));
    response = await container.invoke({ Records });
    await container.end();
  });

  it('asks again for the deferred one alone', () => {
    expect(response).toEqual({ batchItemFailures: [{ itemIdentifier: 'deferred' }] });
  });

  it('logs one JSON record for each, without the body', () => {
    const task = { step: 'multiply', chunk: 0, attempt: 0, delivery: 2 };
    const hasEngine = existsSync(`dist/lambda/multiply/engine/linux-${process.arch}.node`);
    const engine = expect.stringMatching(
      hasEngine && process.platform === 'linux' ? /^native / : /^seal$/,
    );
    const records = output.filter(({ message }) => message);
    expect(records.sort((left, right) => left.message.localeCompare(right.message))).toMatchObject([
      { message: 'message ignored', level: 'INFO', messageId: 'junk' },
      { message: "message left to its queue's timeout", level: 'WARN', messageId: 'deferred' },
      { message: 'task deferred', level: 'WARN', ...task, jobId: jobs.deferred, code: 'IO_FAILED' },
      { message: 'task done', level: 'INFO', ...task, jobId: jobs.good, engine },
      { message: 'task failed', level: 'ERROR', ...task, jobId: jobs.failed, code: 'DAMAGED' },
    ]);
    expect(JSON.stringify(output)).not.toContain('private text');
  });

  it('emits the metrics that the alarms and the dashboard read', () => {
    const service = cloud.resources.id('Lambda::Function', 'ServiceMultiply');
    const [metrics, ...others] = output.filter(({ _aws }) => _aws);
    expect(others).toEqual([]);
    const counts = { TasksDone: 1, TasksDeferred: 1, TasksFailed: 1, MessagesIgnored: 1 };
    expect(metrics).toMatchObject({ service, ...counts });

    const [{ Namespace, Dimensions, Metrics }] = metrics._aws.CloudWatchMetrics;
    const emitted = Metrics.map(({ Name }: Json) => [Namespace, Name, ...Dimensions[0], service]);
    const alarm = cloud.resources.properties('CloudWatch::Alarm', 'ServiceMultiplyJobFailed');
    const { widgets } = JSON.parse(
      cloud.resources.properties('CloudWatch::Dashboard').DashboardBody,
    );
    const graphed = widgets
      .flatMap(({ properties }: Json) => properties.metrics ?? [])
      .filter((metric: Json) => !metric[0].startsWith('AWS/') && metric[3] === service)
      .map((metric: Json) => metric.slice(0, 4));
    expect(graphed).toHaveLength(4);
    expect(emitted).toEqual(expect.arrayContaining(graphed));
    const dimensions = alarm.Dimensions.flatMap(({ Name, Value }: Json) => [Name, Value]);
    expect(emitted).toContainEqual([alarm.Namespace, alarm.MetricName, ...dimensions]);
  });
});

it('puts no index, value or secret in a message or a log, and no secret in the bucket', async () => {
  // All have six digits, as nothing else in a message or a log does.
  const draw = (): number => random.integer(100_001, 199_999);
  const triples = Array.from({ length: 40 }, () => [draw(), draw(), draw()]);
  const matrix = coo(200_000, 200_000, triples);
  const x = Array.from({ length: 200_000 }, draw);
  const parties = await Parties.publish(cloud, matrix, { numbers: 'integer', holder: 'matrix' });

  // Failures say the most, so the job meets both kinds before it succeeds.
  let jobId = '';
  for (const fault of ['damage', 400, undefined] as const) {
    cloud.gateway.fault = ({ role, name }) =>
      role === 'Multiply' && name?.startsWith('vectors/') ? fault : undefined;
    if (jobId) await parties.retry(jobId);
    else [jobId] = await parties.submit(x);
    await cloud.settle();
  }
  await parties.expectProduct(jobId, x);
  await cloud.flushLogs();

  const lines = [...cloud.logs, ...cloud.messages.map(({ body }) => body)];
  const ofJob = lines.filter((line) => line.includes(jobId)).join('\n');
  for (const sign of ['ObjectCreated', 'task done', 'task deferred', 'DAMAGED', 'JOB_FAILED']) {
    expect(ofJob).toContain(sign);
  }
  const y = exactProduct(matrix, x);
  const sensitive = new Set(
    triples.flatMap(([row, column, value]) =>
      [row, row + 1, column, column + 1, value, x[column], y[row]].map(String),
    ),
  );
  const words = lines.flatMap((line) => line.match(/\w+/g) ?? []);
  expect(words.filter((word) => sensitive.has(word))).toEqual([]);
  // A key or a ciphertext, however it were encoded, would need a far longer line.
  expect(lines.filter((line) => line.length > 1500)).toEqual([]);

  const file = await readFile(join(parties.keys, `${parties.keyId}.secret`));
  const [secret] = decodeEnvelope(file, 'the secret key').parts;
  const sample = Buffer.from(secret.subarray(secret.length >> 1).subarray(0, 32));
  expect(file.includes(sample)).toBe(true);
  cloud.gateway.policies.set('Administrator', [{ Effect: 'Allow', Action: '*', Resource: '*' }]);
  await as(cloud, 'Administrator', async () => {
    const store = new S3Store(cloud.bucket);
    for (const { name } of await store.list('')) {
      expect(Buffer.from((await store.get(name, 2 ** 26))!).includes(sample), name).toBe(false);
    }
  });
});
