import { Stack } from 'aws-cdk-lib';
import * as iam from 'aws-cdk-lib/aws-iam';
import { expect, it } from 'vitest';
import { HeSpmv } from '../../infra/index.js';
import { range } from '../../shared/concurrency.js';
import { decide } from './support/policy.js';
import { newApp, Resources } from './support/template.js';

const OWNERS = ['grantMatrixOwner', 'grantVectorOwner', 'grantKeyHolder'];
const OTHERS = ['grantRemoveJobs', 'grantRemoveMatrices', 'grantRemoveKeySets', 'grantSubscribe'];
const BUCKET = `arn:aws:s3:::${'b'.repeat(63)}`;
const outsider = (index: number): string => `arn:aws:iam::222222222222:role/partner-team-${index}`;

/** The stack's name is long, so that its bucket's has all 63 characters. */
function synthesise(grant: (service: HeSpmv, stack: Stack) => void) {
  const stack = new Stack(newApp(), 'PrivateScoringForTheCreditRiskTeam');
  grant(new HeSpmv(stack, 'Service'), stack);
  const resources = new Resources(stack);
  const values = { [`${resources.id('S3::Bucket')}.Arn`]: BUCKET };
  return (type: string, id = '') => resources.properties(type, id, values).PolicyDocument;
}

const grantToOutsiders = (count: number) => (service: HeSpmv) => {
  for (const index of range(count)) {
    const role = new iam.ArnPrincipal(outsider(index));
    for (const method of index % 2 ? OWNERS.slice(1) : OWNERS.slice(0, 1)) service[method](role);
  }
};

it('fits every grant on one user, and uses none of its 2,048 characters', () => {
  const documentOf = synthesise((service, stack) => {
    const user = new iam.User(stack, 'Person');
    for (const method of [...OWNERS, ...OTHERS]) service[method](user);
  });
  expect(JSON.stringify(documentOf('IAM::ManagedPolicy', 'Person')).length).toBeLessThan(6144);
  expect(() => documentOf('IAM::Policy', 'Person')).toThrow(/^0 of/);
});

it('fits 70 outside roles in the bucket policy, each with its own rights alone', () => {
  const document = synthesise(grantToOutsiders(70))('S3::BucketPolicy');
  expect(JSON.stringify(document).length).toBeLessThan(20_480);
  for (const index of range(70)) {
    const own = document.Statement.filter(({ Principal }) =>
      [Principal.AWS].flat().includes(outsider(index)),
    );
    const verdicts = [
      decide(own, { action: 's3:PutObject', resource: `${BUCKET}/matrices/x` }),
      decide(own, { action: 's3:GetObject', resource: `${BUCKET}/results/x` }),
      decide(own, { action: 's3:GetObject', resource: `${BUCKET}/matrices/x` }),
    ];
    expect(verdicts).toEqual(
      index % 2 ? ['not granted', 'allowed', 'denied'] : ['allowed', 'not granted', 'not granted'],
    );
  }
});

it('refuses a bucket policy past 20 KB', () => {
  expect(() => synthesise(grantToOutsiders(80))).toThrow(
    /Bucket\/Policy would have about 2\d{4} characters, and AWS allows 20480 .*; grant to fewer/,
  );
});

it("counts an inline policy's characters, and holds it to the limit of whoever has it", () => {
  const grantThrough = (holders) => (service, stack) => {
    const policy = new iam.Policy(stack, 'Own', holders(stack));
    for (const method of OWNERS) service[method](policy);
  };
  const onGroup = synthesise(grantThrough((stack) => ({ groups: [new iam.Group(stack, 'Team')] })));
  const { length } = JSON.stringify(onGroup('IAM::Policy', 'Own'));
  expect(() =>
    synthesise(grantThrough((stack) => ({ users: [new iam.User(stack, 'Person')] }))),
  ).toThrow(`Own would have about ${length} characters, and AWS allows 2048 for a user's inline`);
});

it("refuses a user's own managed policy that two stacks' grants overfill", () => {
  expect(() =>
    synthesise((service, stack) => {
      const policy = new iam.ManagedPolicy(stack, 'Own');
      for (const each of [service, new HeSpmv(stack, 'Second')]) {
        for (const method of [...OWNERS, ...OTHERS]) each[method](policy);
      }
    }),
  ).toThrow(/AWS allows 6144 for a managed policy; grant to the user, group or role itself/);
});
