/** Compares the calls that real jobs make with the synthesised policies, in both directions. */
import { setTimeout as sleep } from 'node:timers/promises';
import { PutObjectCommand } from '@aws-sdk/client-s3';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { listJobs, remove } from '../../client/index.js';
import { S3Store } from '../../shared/aws/s3-store.js';
import { encodeDocument } from '../../shared/protocol/document.js';
import { GROUP_SIZE, names, PREFIX } from '../../shared/protocol/names.js';
import { covers, decide, permissionsOf, type Permission } from '../infra/support/policy.js';
import { coo, seeded, withRowLengths } from '../support/plain.js';
import { Cloud, FUNCTIONS, PEOPLE, REMOVERS } from './support/cloud.js';
import type { Fault, MadeCall } from './support/gateway.js';
import { as, Parties } from './support/parties.js';

/** Lambda makes these itself, with the function's role. */
const MADE_BY_LAMBDA = /^logs:|^sqs:(ReceiveMessage|DeleteMessage|GetQueueAttributes)$/;

/** Dispatch needs these only near the limits, where test/infra/dispatch-limits.long.test.ts takes it. */
function isForTheLimits([action, resource]: Permission): boolean {
  const { EventSourceArn } = cloud.properties('Lambda::EventSourceMapping', 'Dispatch');
  if (action === 'sqs:SendMessage') return resource === EventSourceArn;
  return /\/(spent|digests)\//.test(resource);
}

const random = seeded(5);
let cloud: Cloud;
let calls: MadeCall[];
let refused: MadeCall[];

/** Runs a job that fails while `fault` applies, and that `retrier` then completes. */
async function failAndRetry(
  parties: Parties,
  x: number[],
  retrier: string,
  fault: (call: MadeCall) => Fault | undefined,
): Promise<void> {
  cloud.gateway.fault = fault;
  const [jobId] = await parties.submit(x);
  await cloud.settle();
  cloud.gateway.fault = () => undefined;
  expect(await parties.status(jobId, retrier)).toMatchObject({ state: 'failed' });
  await parties.retry(jobId, retrier);
  await parties.expectProduct(jobId, x);
}

async function runSmallJobs(): Promise<void> {
  let parties!: Parties;
  for (const numbers of ['real', 'integer'] as const) {
    for (const holder of ['matrix', 'vector'] as const) {
      const matrix = withRowLengths([20, 3, 0, 7], 30, random);
      parties = await Parties.publish(cloud, matrix, { numbers, holder });
      const x = random.integers(30, 99);
      await parties.expectProduct((await parties.submit(x))[0], x);
    }
  }

  // Each step fails once for good, and once through its note and the dead letters.
  for (const [step, prefix] of [
    ['Dispatch', PREFIX.requests],
    ['Multiply', PREFIX.vectors],
    ['Aggregate', PREFIX.partials],
  ]) {
    const hit = ({ role, action, name }: MadeCall): boolean =>
      role === step && action === 's3:GetObject' && name!.startsWith(prefix);
    for (const [fault, retrier] of [
      ['damage', 'VectorOwner'],
      [400, 'KeyHolder'],
    ] as const) {
      const x = random.integers(30, 99);
      await failAndRetry(parties, x, retrier, (call) => (hit(call) ? fault : undefined));
    }
  }

  // The dead-letter function fails once too, and hands its message back.
  let writes = 0;
  await failAndRetry(parties, random.integers(30, 99), 'VectorOwner', ({ role, action }) =>
    (role === 'Dispatch' && action === 's3:GetObject') ||
    (role === 'DeadLetter' && action === 's3:PutObject' && writes++ === 0)
      ? 400
      : undefined,
  );
}

/** The last chunk fails, so the retry finds the first group complete. */
async function runJobOfTwoGroups(): Promise<void> {
  // In the paper's layout, each column of more than 2,048 rows is a chunk.
  const columns = GROUP_SIZE + 1;
  const matrix = withRowLengths(Array(2049).fill(columns), columns, random);
  const kind = { numbers: 'integer', holder: 'matrix', layout: 'paper' } as const;
  const parties = await Parties.publish(cloud, matrix, kind);
  await failAndRetry(parties, random.integers(columns, 99), 'VectorOwner', ({ role, name }) =>
    role === 'Multiply' && name?.endsWith(`/chunks/${GROUP_SIZE}`) ? 'damage' : undefined,
  );
}

/** Only for a sum of shares do multiply and aggregate read a revision. */
async function runJobOfTwoOwners(): Promise<void> {
  const kind = { numbers: 'integer', holder: 'vector', maxRowSum: 2 ** 14, maxVector: 64 } as const;
  const parties = await Parties.publish(cloud, coo(1, 1, [[0, 0, 3]]), kind, { owners: 2 });
  await parties.share(2, coo(1, 1, [[0, 0, 40]]));
  const [jobId] = await parties.submit([5]);
  expect(await parties.result(jobId)).toEqual(BigInt64Array.of(215n));
}

/** A matrix's whole life, in which each remover holds its one policy and no other. */
async function runQuotaUpdateAndRemoval(): Promise<void> {
  const matrixOf = (value: number) => coo(1, 1, [[0, 0, value]]);
  const kind = { numbers: 'integer', holder: 'vector' } as const;
  const parties = await Parties.publish(cloud, matrixOf(3), kind, { quota: 2 });
  const [done] = await parties.submit([4]);
  await parties.expectProduct(done, [4]);
  await parties.update(matrixOf(5));
  cloud.gateway.fault = ({ role, name }) =>
    role === 'Multiply' && name?.startsWith(PREFIX.vectors) ? 'damage' : undefined;
  const [failed] = await parties.submit([6]);
  await cloud.settle();
  cloud.gateway.fault = () => undefined;

  const removeAs = async (role: string, ids: string[], options = {}): Promise<string[]> =>
    (await as(cloud, role, (at) => remove(ids, { ...at, ...options }))).map(({ kind }) => kind);
  // S3's times are whole seconds.
  await sleep(1100);
  const values = await removeAs('RemoveMatrices', [], { abandoned: true, olderThan: 0 });
  expect(values).toEqual(['values']);
  const ended = { ended: true, olderThan: 0, dryRun: true };
  expect(await removeAs('RemoveJobs', [], ended)).toEqual(['job', 'job']);
  await parties.retry(failed);
  await parties.expectProduct(failed, [6]);
  await cloud.settle();
  await expect(removeAs('RemoveKeySets', [parties.keyId])).rejects.toThrow(/and 2 jobs/);
  expect(await removeAs('RemoveJobs', [done, failed])).toEqual(['job', 'job']);

  expect(await removeAs('RemoveMatrices', [parties.matrixId])).toEqual(['matrix']);

  // A matrix without a mark, as the first release writes it, appears just as its key set goes.
  const late = { Bucket: cloud.bucket, Key: names.matrix('b'.repeat(32)) };
  const { bytes: Body } = encodeDocument(late.Key, { keyId: parties.keyId, blocks: [] });
  cloud.gateway.before = async ({ action }) => {
    if (action !== 's3:DeleteObject') return;
    await cloud.emulator.s3.send(new PutObjectCommand({ ...late, Body }));
  };
  await expect(removeAs('RemoveKeySets', [parties.keyId])).rejects.toMatchObject({
    code: 'IN_USE',
  });
  cloud.gateway.before = undefined;
  expect(await removeAs('RemoveMatrices', ['b'.repeat(32)])).toEqual(['matrix']);
  expect(await removeAs('RemoveKeySets', [parties.keyId])).toEqual(['key set']);
}

beforeAll(async () => {
  cloud = await Cloud.start();
  await runQuotaUpdateAndRemoval();
  await runSmallJobs();
  await runJobOfTwoGroups();
  await runJobOfTwoOwners();
  for (const role of ['VectorOwner', 'KeyHolder']) await as(cloud, role, listJobs);
  await cloud.settle();
  [calls, refused] = [[...cloud.gateway.calls], [...cloud.gateway.refused]];
}, 900_000);
afterAll(() => cloud?.stop());

const callsOf = (role: string): MadeCall[] => calls.filter((call) => call.role === role);

describe.each([...Object.keys(FUNCTIONS), ...PEOPLE, ...REMOVERS])('%s', (role) => {
  it('makes no call that its policy or the bucket refuses', () => {
    expect(callsOf(role).length).toBeGreaterThan(0);
    expect(refused.filter((call) => call.role === role)).toEqual([]);
  });

  it('has no permission that it does not use', () => {
    const unused = cloud
      .statementsOf(role)
      .filter(({ Effect }) => Effect === 'Allow')
      .flatMap(permissionsOf)
      // Listing is for all: without it, S3 reports a missing object as denied.
      .filter(([action]) => !MADE_BY_LAMBDA.test(action) && action !== 's3:ListBucket')
      .filter((permission) => role !== 'Dispatch' || !isForTheLimits(permission))
      .filter((permission) => !callsOf(role).some((call) => covers(permission, call)));
    expect(unused).toEqual([]);
  });
});

it.each(['MatrixOwner', 'VectorOwner'])("the key holder's denials do not hinder %s", (role) => {
  const statements = [role, 'KeyHolder'].flatMap((id) => cloud.statementsOf(id));
  expect(callsOf(role).filter((call) => decide(statements, call) !== 'allowed')).toEqual([]);
});

it('fans in with at most two listings for each chunk', () => {
  const count = (action: string, prefix = ''): number =>
    callsOf('Multiply').filter((it) => it.action === action && (it.name ?? '').startsWith(prefix))
      .length;
  expect(count('s3:ListBucket')).toBeGreaterThan(GROUP_SIZE);
  expect(count('s3:ListBucket')).toBeLessThanOrEqual(2 * count('s3:GetObject', PREFIX.vectors));
});

describe('of the objects that the jobs wrote', () => {
  const written = (...prefixes: string[]): string[] => {
    const all = calls.flatMap(({ action, name }) => (action === 's3:PutObject' ? name! : []));
    const found = all.filter((name) => prefixes.some((prefix) => name.startsWith(prefix)));
    expect(found.length).toBeGreaterThan(0);
    return found;
  };
  const allowed = (policies: string[], action: string, objects: string[]): string[] => {
    const statements = policies.flatMap((id) => cloud.statementsOf(id));
    return objects.filter((name) => {
      const resource = `arn:aws:s3:::${cloud.bucket}/${name}`;
      return decide(statements, { action, resource }) === 'allowed';
    });
  };

  it('the key holder reads no upload and no partial, even with all three policies', () => {
    const objects = written(PREFIX.matrices, PREFIX.vectors, PREFIX.partials);
    expect(allowed(PEOPLE, 's3:GetObject', objects)).toEqual([]);
  });

  it('no person writes a partial or a result, even with all three policies', () => {
    expect(allowed(PEOPLE, 's3:PutObject', written(PREFIX.partials, PREFIX.results))).toEqual([]);
  });

  it('nobody deletes from the ledger, even with every policy of the stack', () => {
    const everyone = [...Object.keys(FUNCTIONS), ...PEOPLE, ...REMOVERS];
    expect(written(PREFIX.ledger).join()).toMatch(
      /revision.*seals.*claims.*tickets.*jobs.*removed/,
    );
    expect(allowed(everyone, 's3:DeleteObject', written(PREFIX.ledger))).toEqual([]);
  });

  it("the topic's filter matches every outcome and nothing else", () => {
    const { NotificationConfiguration } = cloud.resources.properties('S3::Bucket');
    const [{ Filter }] = NotificationConfiguration.TopicConfigurations;
    const { prefix, suffix } = Object.fromEntries(
      Filter.S3Key.Rules.map(({ Name, Value }) => [Name, Value]),
    );
    const announced = written('').filter((it) => it.startsWith(prefix) && it.endsWith(suffix));
    const isOutcome = (name: string): boolean =>
      /^results\/\w+\/status\/(done|failed-\d+)\.json$/.test(name);
    expect(announced).toEqual(written('').filter(isOutcome));
    expect(announced.join()).toMatch(/done.*failed/);
  });

  it('only the key holder reads a result', () => {
    const blocks = written(PREFIX.results).filter((name) => name.includes('/blocks/'));
    const readers = [...Object.keys(FUNCTIONS), ...PEOPLE, ...REMOVERS].filter(
      (role) => allowed([role], 's3:GetObject', blocks).length > 0,
    );
    expect(readers).toEqual(['KeyHolder']);
  });

  it('a real request past the policy is refused, so the other checks can fail', async () => {
    const read = (name: string) => () => new S3Store(cloud.bucket).get(name, 2 ** 26);
    const partial = written(PREFIX.partials).at(-1)!;
    const jobId = partial.split('/')[1];
    expect(await as(cloud, 'KeyHolder', read(names.done(jobId)))).toBeDefined();
    await expect(as(cloud, 'KeyHolder', read(partial))).rejects.toMatchObject({
      code: 'ACCESS_DENIED',
    });
  });
});
