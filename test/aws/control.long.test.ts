import { DeleteObjectCommand, GetObjectCommand } from '@aws-sdk/client-s3';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { list, listJobs, raiseQuota, remove } from '../../client/index.js';
import { S3Store } from '../../shared/aws/s3-store.js';
import { names } from '../../shared/protocol/names.js';
import { coo } from '../support/plain.js';
import { submitUnchecked } from '../support/unchecked-job.js';
import { Cloud, PEOPLE } from './support/cloud.js';
import { as, Parties } from './support/parties.js';

const KIND = { numbers: 'integer', holder: 'vector' } as const;
const matrixOf = (value: number) => coo(1, 1, [[0, 0, value]]);

let cloud: Cloud;
beforeAll(async () => {
  cloud = await Cloud.start();
  cloud.admit('Cleaner', 'VectorOwner', 'KeyHolder', 'RemoveJobs', 'RemoveKeySets');
  cloud.gateway.policies.set('Administrator', [{ Effect: 'Allow', Action: '*', Resource: '*' }]);
});
afterAll(() => cloud?.stop());

const stored = async (Key: string): Promise<Buffer> => {
  const { Body } = await cloud.emulator.s3.send(
    new GetObjectCommand({ Bucket: cloud.bucket, Key }),
  );
  return Buffer.from(await Body!.transformToByteArray());
};
const matrixAs = async (role: string, { matrixId }: Parties) =>
  (await as(cloud, role, list)).matrices.find((it) => it.matrixId === matrixId);

it('holds batches that race to the quota, with every message delivered twice', async () => {
  const parties = await Parties.publish(cloud, matrixOf(3), KIND, { quota: 4 });
  const seen = new Set();
  cloud.duplicate = (body) => !seen.has(body) && !!seen.add(body);
  // Each batch fits when it is sent.
  const ids = await cloud.whilePaused(async () => [
    ...(await parties.submit([1], [2], [3])),
    ...(await parties.submit([4], [5], [6])),
  ]);
  await cloud.settle();
  cloud.duplicate = () => false;
  const refused = (await as(cloud, 'VectorOwner', listJobs)).filter((it) => it.state !== 'done');
  expect(refused.map(({ causeCode }) => causeCode)).toEqual(['QUOTA_EXCEEDED', 'QUOTA_EXCEEDED']);

  const { keyId, pattern } = parties;
  expect(await matrixAs('VectorOwner', parties)).toMatchObject({ keyId, jobs: 6, quotaLeft: 0 });
  expect(await matrixAs('MatrixOwner', parties)).toMatchObject({ keyId, jobs: 4, quotaLeft: 0 });
  expect(await matrixAs('KeyHolder', parties)).toMatchObject({ keyId, quotaLeft: undefined });

  await as(cloud, 'MatrixOwner', (at) => raiseQuota({ ...at, pattern, quota: 6 }));
  for (const { jobId } of refused) await parties.retry(jobId);
  for (const [at, id] of ids.entries()) await parties.expectProduct(id, [at + 1]);
});

it('adds the shares of three owners, with one winner of a race and no answer before the last', async () => {
  const refusedBefore = cloud.gateway.refused.length;
  const parties = await Parties.publish(cloud, matrixOf(1), KIND, { owners: 3, quota: 2 });

  // Each rival's revision waits for the other's, so both have seen the share free.
  let arrivals = 0;
  let release!: () => void;
  const bothArrived = new Promise<void>((resolve) => (release = resolve));
  cloud.gateway.before = async ({ action, name }) => {
    if (action !== 's3:PutObject' || name !== names.revision(parties.matrixId, 1)) return;
    if (++arrivals === 2) release();
    await bothArrived;
  };
  const rivals = [10, 20];
  const ends = await Promise.allSettled(rivals.map((value) => parties.share(2, matrixOf(value))));
  cloud.gateway.before = undefined;
  expect(ends.flatMap(({ reason }) => reason?.code ?? [])).toEqual(['IN_USE']);
  const second = rivals[ends.findIndex(({ status }) => status === 'fulfilled')];

  await expect(parties.submit([7])).rejects.toMatchObject({ code: 'SHARES_MISSING' });
  const early = await as(cloud, 'VectorOwner', () =>
    submitUnchecked(new S3Store(cloud.bucket), parties, [7]),
  );
  await cloud.settle();
  expect(await parties.status(early)).toMatchObject({
    causeCode: 'SHARES_MISSING',
    cause: expect.stringContaining('share 3 of 3 is missing'),
  });
  for (const role of ['MatrixOwner', 'VectorOwner']) {
    expect(await matrixAs(role, parties)).toMatchObject({ missingShares: [3], quotaLeft: 2 });
  }

  await parties.share(3, matrixOf(300));
  await parties.retry(early);
  expect(await parties.result(early)).toEqual(BigInt64Array.of(BigInt(7 * (301 + second))));
  await parties.share(2, matrixOf(50), { update: true });
  const [later] = await parties.submit([2]);
  expect(await parties.result(later)).toEqual(BigInt64Array.of(702n));
  const refused = cloud.gateway.refused.slice(refusedBefore);
  expect(refused.filter(({ role }) => !PEOPLE.includes(role))).toEqual([]);
});

it("makes the first release's functions refuse an updated matrix of version 1", async () => {
  const parties = await Parties.publish(cloud, matrixOf(3), KIND);
  const stackVersion = async () =>
    (await stored(names.matrixStack(parties.matrixId, 0, 0))).readUInt16LE(6);
  await parties.update(matrixOf(4));
  expect(await stackVersion()).toBe(1);
  // Only an administrator gets past the policies of a stack that was not upgraded.
  await parties.update(matrixOf(5), {}, 'Administrator');
  expect(await stackVersion()).toBe(2);
  const [id] = await parties.submit([7]);
  await parties.expectProduct(id, [7]);
});

it('lets nobody remove without the grant for that kind', async () => {
  const parties = await Parties.publish(cloud, matrixOf(3), KIND);
  const [jobId] = await parties.submit([7]);
  await cloud.settle();
  const removeAs = (role: string, id: string) => as(cloud, role, (at) => remove([id], at));
  for (const [role, id] of [
    ...PEOPLE.flatMap((role) => [jobId, parties.matrixId].map((id) => [role, id])),
    ['RemoveJobs', parties.matrixId],
    ['RemoveMatrices', jobId],
  ]) {
    await expect(removeAs(role, id)).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
  }
  await parties.expectProduct(jobId, [7]);
  expect(await matrixAs('MatrixOwner', parties)).toMatchObject({ whole: true });
});

it('keeps a key set that a key holder cannot see to be unused', async () => {
  const parties = await Parties.publish(cloud, matrixOf(3), KIND);
  const { keyId, matrixId } = parties;
  const removal = () => as(cloud, 'Cleaner', (at) => remove([keyId], at));
  await expect(removal()).rejects.toThrow(`is in use by 1 matrix (${matrixId})`);
  // As the first release leaves a matrix.
  const mark = { Bucket: cloud.bucket, Key: names.keyInUse(matrixId, keyId) };
  await cloud.emulator.s3.send(new DeleteObjectCommand(mark));
  await expect(removal()).rejects.toThrow(`may be in use by matrix ${matrixId}`);
  await as(cloud, 'RemoveMatrices', (at) => remove([matrixId], at));
  expect(await removal()).toMatchObject([{ kind: 'key set', id: keyId }]);
});
