import { CfnParameter, Duration, RemovalPolicy, Stack } from 'aws-cdk-lib';
import { Architecture } from 'aws-cdk-lib/aws-lambda';
import { RetentionDays } from 'aws-cdk-lib/aws-logs';
import { describe, expect, it } from 'vitest';
import { HeSpmv, type HeSpmvProps } from '../../infra/index.js';
import { createStack } from '../../infra/stack.js';
import { newApp, Resources, type Json } from './support/template.js';

const STEPS = ['ServiceDispatch', 'ServiceMultiply', 'ServiceAggregate'];
const WORKERS = [...STEPS, 'ServiceDeadLetter'];

function synthesise(props: HeSpmvProps): Resources {
  const stack = new Stack(newApp(), 'Own');
  new HeSpmv(stack, 'Service', props);
  return new Resources(stack);
}

const ceilings = (resources: Resources): number[] =>
  WORKERS.map((id) => resources.properties('Lambda::EventSourceMapping', id)).map(
    ({ ScalingConfig }) => ScalingConfig.MaximumConcurrency,
  );
const expiry = (resources: Resources): [string, number][] =>
  resources
    .properties('S3::Bucket')
    .LifecycleConfiguration.Rules.map((rule: Json) => [rule.Prefix, rule.ExpirationInDays]);

// Some of these stacks are for an architecture that has no native engine here.
delete process.env.HE_SPMV_ENGINE;

describe('the default stack', () => {
  const resources = new Resources();

  it('has a private, encrypted bucket that outlives it', () => {
    const { DeletionPolicy, Properties } = resources.resource('S3::Bucket');
    expect(DeletionPolicy).toBe('Retain');
    expect(Object.values(Properties.PublicAccessBlockConfiguration)).toEqual(Array(4).fill(true));
    expect(JSON.stringify(Properties.BucketEncryption)).toContain('AES256');
    expect(expiry(resources)).toEqual([
      ['vectors/', 7],
      ['partials/', 7],
    ]);
  });

  it("keeps the bucket's logical id, since a new one would strand every stored matrix", () => {
    expect(resources.id('S3::Bucket')).toBe('ServiceBucket91D6FFCF');
  });

  it("lets the account's S3 send to the dispatch queue before the bucket exists", () => {
    const { DependsOn } = resources.resource('S3::Bucket');
    expect(DependsOn).toContain(resources.id('SQS::QueuePolicy', 'ServiceDispatch'));
    const { PolicyDocument } = resources.properties('SQS::QueuePolicy', 'ServiceDispatch');
    expect(PolicyDocument.Statement.filter(({ Effect }: Json) => Effect === 'Allow')).toMatchObject(
      [
        {
          Principal: { Service: 's3.amazonaws.com' },
          Condition: { StringEquals: { 'aws:SourceAccount': 'AWS::AccountId' } },
        },
      ],
    );
  });

  it('deploys four functions and no custom resource', () => {
    const types = Object.values<Json>(resources.template.toJSON().Resources).map(
      ({ Type }) => Type,
    );
    expect(types.filter((type) => /^Custom|Lambda::Function/.test(type))).toEqual(
      Array(4).fill('AWS::Lambda::Function'),
    );
  });

  it.each(WORKERS)("%s follows AWS's advice for a function on a queue", (id) => {
    const lambda = resources.properties('Lambda::Function', id);
    expect(lambda).toMatchObject({ Runtime: 'nodejs24.x', Architectures: ['x86_64'] });
    const { VisibilityTimeout } = resources.properties('SQS::Queue', id);
    expect(VisibilityTimeout).toBeGreaterThanOrEqual(6 * lambda.Timeout);
    const { FunctionResponseTypes } = resources.properties('Lambda::EventSourceMapping', id);
    expect(FunctionResponseTypes).toEqual(['ReportBatchItemFailures']);
  });

  it.each(WORKERS)('%s goes on in a pipeline that Lambda takes for a loop', (id) => {
    expect(resources.properties('Lambda::Function', id).RecursiveLoop).toBe('Allow');
  });

  it.each(STEPS)('%s has a dead-letter queue that holds messages longer than its own', (id) => {
    const queue = resources.properties('SQS::Queue', id);
    expect(queue.RedrivePolicy).toEqual({
      deadLetterTargetArn: `${resources.id('SQS::Queue', 'ServiceDeadLetter')}.Arn`,
      maxReceiveCount: 5,
    });
    const deadLetters = resources.properties('SQS::Queue', 'ServiceDeadLetter');
    expect(deadLetters.MessageRetentionPeriod).toBeGreaterThan(queue.MessageRetentionPeriod);
  });

  it('has alarms, a dashboard, and an output for --store', () => {
    resources.template.resourceCountIs('AWS::CloudWatch::Alarm', 16);
    resources.template.resourceCountIs('AWS::CloudWatch::Dashboard', 1);
    resources.template.hasOutput('Store', {
      Value: { 'Fn::Join': ['', ['s3://', { Ref: resources.id('S3::Bucket') }]] },
    });
  });

  it('takes its ceiling from the command line', () => {
    expect(ceilings(resources)).toEqual([16, 64, 16, 2]);
    expect(ceilings(new Resources(createStack(newApp({ maxConcurrency: '4' }))))).toEqual([
      2, 4, 2, 2,
    ]);
  });

  it('takes its processor and its retentions from the command line', () => {
    const context = { architecture: 'arm64', jobDataRetention: '2', resultRetention: 30 };
    const given = new Resources(createStack(newApp(context)));
    expect(given.properties('Lambda::Function', STEPS[0]).Architectures).toEqual(['arm64']);
    expect(expiry(given).map(([, days]) => days)).toEqual([2, 2, 30, 37]);
  });

  it.each([
    [{ architecture: 'arm' }, '-c architecture is "arm"; give x86_64 or arm64'],
    [{ resultRetention: '30d' }, '-c resultRetention is "30d"; give a number of whole days'],
  ])('refuses %o on the command line', (context, message) => {
    expect(() => createStack(newApp(context))).toThrow(message);
  });
});

describe('the construct', () => {
  it('warns of a prop that it does not know, and of no other', () => {
    const stack = new Stack(newApp(), 'Stack');
    const { node } = new HeSpmv(stack, 'Service', { maxConcurency: 4, alarmEmail: undefined });
    const warnings = node.metadata.filter(({ type }) => type === 'aws:cdk:warning');
    expect(warnings.map(({ data }) => data)).toEqual([
      expect.stringMatching(/"maxConcurency".*nearest is maxConcurrency/),
    ]);
  });

  it('applies its props', () => {
    const resources = synthesise({
      maxConcurrency: 1000,
      architecture: Architecture.ARM_64,
      jobDataRetention: Duration.hours(48),
      logRetention: RetentionDays.ONE_WEEK,
      removalPolicy: RemovalPolicy.DESTROY,
    });
    expect(ceilings(resources)).toEqual([250, 1000, 250, 2]);
    resources.template.resourcePropertiesCountIs(
      'AWS::Lambda::Function',
      { Architectures: ['arm64'] },
      4,
    );
    expect(expiry(resources).map(([, days]) => days)).toEqual([2, 2]);
    resources.template.resourcePropertiesCountIs('AWS::Logs::LogGroup', { RetentionInDays: 7 }, 4);
    expect(resources.resource('S3::Bucket').DeletionPolicy).toBe('Delete');
    resources.template.resourceCountIs('Custom::S3AutoDeleteObjects', 1);
  });

  it.each<[HeSpmvProps, string]>([
    [{ maxConcurrency: 1 }, 'maxConcurrency is 1; give a whole number from 2 to 1000'],
    [{ maxConcurrency: 1001 }, 'maxConcurrency is 1001'],
    [{ maxConcurrency: 2.5 }, 'maxConcurrency is 2.5'],
    [{ architecture: 'arm64' as never }, 'architecture is not an Architecture; give Architecture.'],
    [{ jobDataRetention: Duration.hours(36) }, 'jobDataRetention is 1 day 12 hours'],
    [{ jobDataRetention: Duration.days(0) }, 'jobDataRetention is 0 days'],
    [{ resultRetention: Duration.hours(36) }, 'resultRetention is 1 day 12 hours; give 1 or more'],
    [
      { resultRetention: Duration.days(3), jobDataRetention: Duration.days(4) },
      'jobDataRetention is longer than resultRetention',
    ],
    [{ alarmEmail: 'ops' }, 'alarmEmail is "ops"; give one address'],
    [{ alarmEmail: '' }, 'alarmEmail is ""'],
    [{ alarmEmail: 'a@example.com,b@example.com' }, 'alarmEmail is "a@example.com,b@'],
    [{ removalPolicy: RemovalPolicy.SNAPSHOT }, 'a bucket has no snapshots'],
  ])('refuses %o', (props, message) => {
    expect(() => synthesise(props)).toThrow(`Own/Service: ${message}`);
  });

  it.each([
    [30, 7],
    [3, 3],
  ])('with a resultRetention of %i days, expires the request before its results', (days, data) => {
    expect(expiry(synthesise({ resultRetention: Duration.days(days) }))).toEqual([
      ['vectors/', data],
      ['partials/', data],
      ['requests/', days],
      ['results/', days + 7],
    ]);
  });

  it('takes a parameter for jobDataRetention, but not for resultRetention', () => {
    const stack = new Stack(newApp(), 'Own');
    const days = Duration.days(new CfnParameter(stack, 'Days', { type: 'Number' }).valueAsNumber);
    new HeSpmv(stack, 'Service', { jobDataRetention: days });
    expect(expiry(new Resources(stack))[0]).toEqual(['vectors/', 'Days']);
    expect(() => new HeSpmv(stack, 'Other', { resultRetention: days })).toThrow(
      'resultRetention is not known at synthesis; give',
    );
  });

  it('fits twice in one stack', () => {
    const stack = new Stack(newApp(), 'Own');
    new HeSpmv(stack, 'First');
    new HeSpmv(stack, 'Second');
    new Resources(stack).template.resourceCountIs('AWS::S3::Bucket', 2);
  });

  it('refuses a notification that would replace its own', () => {
    const stack = new Stack(newApp(), 'Own');
    new HeSpmv(stack, 'Service').bucket.enableEventBridgeNotification();
    expect(() => new Resources(stack)).toThrow(/would replace the one that starts jobs/);
  });
});
