// Deploying today's code over a release's stack must replace nothing that holds data or is attached.
import { appendFileSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { temporaryDirectory } from '../support/files.js';
import { project, RELEASES, run, TODAY } from './support/releases.js';

/**
 * What each release added: code for its props, a value from each member, and the settings of a
 * checkout's stack. `kept` has, by type, the properties that a prop sets or whose change replaces
 * the resource.
 */
const ADDED = {
  '7f93f80': {
    props: {
      maxConcurrency: '40',
      jobDataRetention: 'cdk.Duration.days(3)',
      logRetention: 'cdk.aws_logs.RetentionDays.ONE_WEEK',
      removalPolicy: 'cdk.RemovalPolicy.DESTROY',
    },
    members: [
      'store',
      'bucket.bucketArn',
      'matrixOwnerPolicy.managedPolicyArn',
      'vectorOwnerPolicy.managedPolicyArn',
      'keyHolderPolicy.managedPolicyArn',
      'alarms[0].alarmArn',
      ...['MatrixOwner', 'VectorOwner', 'KeyHolder'].map((it) => `grant${it}(role()).success`),
    ],
    kept: {
      'AWS::S3::Bucket': ['BucketName'],
      'AWS::SQS::Queue': ['QueueName', 'FifoQueue'],
      'AWS::Logs::LogGroup': ['LogGroupName', 'RetentionInDays'],
      'AWS::IAM::ManagedPolicy': ['ManagedPolicyName', 'Description', 'Path'],
      'AWS::Lambda::EventSourceMapping': ['ScalingConfig'],
    },
  },
  '329457b': {
    props: {
      architecture: 'cdk.aws_lambda.Architecture.ARM_64',
      resultRetention: 'cdk.Duration.days(30)',
      alarmEmail: "'ops@example.com'",
    },
    members: [
      'jobTopic.topicArn',
      ...['Jobs', 'Matrices', 'KeySets'].map((it) => `remove${it}Policy.managedPolicyArn`),
      ...['Jobs', 'Matrices', 'KeySets'].map((it) => `grantRemove${it}(role()).success`),
    ],
    kept: {
      'AWS::Lambda::Function': ['FunctionName', 'Architectures'],
      'AWS::SNS::Topic': ['TopicName', 'FifoTopic'],
      'AWS::SNS::Subscription': ['Endpoint', 'Protocol', 'TopicArn'],
    },
    context: {
      maxConcurrency: '8',
      architecture: 'arm64',
      jobDataRetention: '2',
      resultRetention: '9',
      alarmEmail: 'ops@example.com',
    },
  },
};

/** All that a release has, with what the earlier ones added. */
function surfaceOf(release) {
  const parts = RELEASES.slice(0, RELEASES.indexOf(release) + 1).map(({ name }) => ADDED[name]);
  return {
    props: Object.assign({}, ...parts.map((it) => it?.props)),
    members: parts.flatMap((it) => it?.members ?? []),
    kept: Object.assign({}, ...parts.map((it) => it?.kept)),
    context: Object.assign({}, ...parts.map((it) => it?.context)),
  };
}

/** A second stack for the example's app, with every prop and member. */
const stackWith = ({ props, members }) => `
import * as cdk from 'aws-cdk-lib';
const other = new cdk.Stack(stack.node.scope, 'EveryProp');
const tuned = new HeSpmv(other, 'Tuned', {
  ${Object.entries(props).map(([name, code]) => `${name}: ${code}`)}
});
const role = () =>
  new cdk.aws_iam.Role(other, 'Role' + other.node.children.length, {
    assumedBy: new cdk.aws_iam.AccountRootPrincipal(),
  });
[${members.map((code) => `tuned.${code}`)}].forEach((value, at) => {
  if (!value) throw new Error('member ' + at + ' gives ' + value);
  new cdk.CfnOutput(other, 'Member' + at, { value: String(value) });
});
`;

/** The public fields and methods that a release declares in one file of its construct. */
function declaredIn(release, file) {
  const path = join(dirname(release.entry('./cdk', 'types')), file);
  if (!existsSync(path)) return [];
  const names = readFileSync(path, 'utf8').match(/(?<=^ {4}(readonly )?)\w+(?=[?:(])/gm);
  return names.filter((name) => name !== 'constructor');
}

/** What must stay of an app's stacks, a line for each fact. */
async function factsOf(cwd, app, kept) {
  const CDK_OUTDIR = temporaryDirectory();
  const CDK_CONTEXT_JSON = JSON.stringify({
    ...app.context,
    'aws:cdk:disable-asset-staging': true,
  });
  await run(cwd, ['sh', '-ec', app.app], { CDK_OUTDIR, CDK_CONTEXT_JSON, HE_SPMV_ENGINE: '' });
  const templates = readdirSync(CDK_OUTDIR).filter((name) => name.endsWith('.template.json'));
  return templates.flatMap((file) => {
    const { Resources, Outputs } = JSON.parse(readFileSync(join(CDK_OUTDIR, file), 'utf8'));
    const fact = (...words) => `${file} ${JSON.stringify(words)}`;
    const resources = Object.entries(Resources)
      .filter(([, { Type }]) => Type in kept)
      .flatMap(([id, { Type, DeletionPolicy, Properties = {} }]) => [
        fact(Type, id, DeletionPolicy),
        ...kept[Type].map((name) => fact(id, name, Properties[name])),
        ...(Properties.LifecycleConfiguration?.Rules ?? []).map((rule) =>
          fact(id, rule.Prefix, rule.ExpirationInDays),
        ),
      ]);
    return [...resources, ...Object.entries(Outputs).map(([id, { Value }]) => fact(id, Value))];
  });
}

describe.each(RELEASES)('a stack of $name', (release) => {
  const surface = surfaceOf(release);

  test('has no prop or member that these tests leave out', () => {
    const declared = ['he-spmv.d.ts', 'props.d.ts'].flatMap((file) => declaredIn(release, file));
    const used = [...Object.keys(surface.props), ...surface.members.map((it) => /\w+/.exec(it)[0])];
    expect(declared.toSorted()).toEqual(used.toSorted());
  });

  async function expectKept(synthesise) {
    const [before, now] = await Promise.all([release, TODAY].map(synthesise));
    for (const type of Object.keys(surface.kept)) expect(before.join()).toContain(type);
    expect(before.filter((fact) => !now.includes(fact))).toEqual([]);
  }

  test('keeps its resources and outputs, if deployed from a checkout', () =>
    expectKept(({ root }) => {
      const { app, context } = JSON.parse(readFileSync(join(root, 'cdk.json'), 'utf8'));
      return factsOf(root, { app, context: { ...context, ...surface.context } }, surface.kept);
    }));

  test("keeps them in a user's own app, with every prop and member", () =>
    expectKept((installed) => {
      const folder = project(temporaryDirectory(), release, installed);
      appendFileSync(join(folder, 'examples/own-stack.ts'), stackWith(surface));
      return factsOf(folder, { app: 'tsx examples/own-stack.ts' }, surface.kept);
    }));
});
