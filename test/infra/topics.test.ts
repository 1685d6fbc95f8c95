import { describe, expect, it } from 'vitest';
import { createStack } from '../../infra/stack.js';
import { newApp, Resources, type Json } from './support/template.js';

function expectOnlyPublisher(resources: Resources, id: string, Service: string): void {
  const { Statement } = resources.properties('SNS::TopicPolicy', id).PolicyDocument;
  expect(Statement).toMatchObject([
    { Effect: 'Deny', Condition: { Bool: { 'aws:SecureTransport': 'false' } } },
    {
      Effect: 'Allow',
      Action: 'sns:Publish',
      Principal: { Service },
      Condition: { StringEquals: { 'aws:SourceAccount': 'AWS::AccountId' } },
    },
  ]);
}

const actionsOf = (resources: Resources): Json[] =>
  Object.values<Json>(resources.template.findResources('AWS::CloudWatch::Alarm')).map(
    ({ Properties }) => Properties.AlarmActions,
  );

describe('the default stack', () => {
  const resources = new Resources();

  it("lets the account's S3 publish to the job topic before the bucket exists", () => {
    expectOnlyPublisher(resources, 'ServiceJobTopic', 's3.amazonaws.com');
    expect(resources.resource('S3::Bucket').DependsOn).toContain(resources.id('SNS::TopicPolicy'));
    const topic = resources.id('SNS::Topic');
    const { TopicConfigurations } = resources.properties('S3::Bucket').NotificationConfiguration;
    expect(TopicConfigurations).toMatchObject([{ Topic: topic, Event: 's3:ObjectCreated:*' }]);
    resources.template.hasOutput('JobTopic', { Value: { Ref: topic } });
  });

  it('lets no role and no function publish', () => {
    for (const type of ['AWS::IAM::Policy', 'AWS::IAM::ManagedPolicy']) {
      const policies = JSON.stringify(resources.template.findResources(type));
      expect(policies).toContain('s3:');
      expect(policies).not.toMatch(/sns:(?!Subscribe")/);
    }
  });

  it('has a policy that lets its holder subscribe to the job topic, and nothing else', () => {
    const { Statement } = resources.properties(
      'IAM::ManagedPolicy',
      'ServiceSubscribe',
    ).PolicyDocument;
    expect(Statement).toEqual([
      { Effect: 'Allow', Action: 'sns:Subscribe', Resource: resources.id('SNS::Topic') },
    ]);
    resources.template.hasOutput('SubscribePolicy', {
      Value: { Ref: resources.id('IAM::ManagedPolicy', 'ServiceSubscribe') },
    });
  });

  it('mails nobody', () => {
    resources.template.resourceCountIs('AWS::SNS::Subscription', 0);
    expect(actionsOf(resources)).toEqual(Array(16).fill(undefined));
  });
});

it('mails every alarm to the address on the command line', () => {
  const resources = new Resources(createStack(newApp({ alarmEmail: 'ops@example.com' })));
  const topic = resources.id('SNS::Topic', 'ServiceAlarmTopic');
  expect(resources.properties('SNS::Subscription')).toEqual({
    Protocol: 'email',
    Endpoint: 'ops@example.com',
    TopicArn: topic,
  });
  expect(actionsOf(resources)).toEqual(Array(16).fill([{ Ref: topic }]));
  expectOnlyPublisher(resources, 'ServiceAlarmTopic', 'cloudwatch.amazonaws.com');
});
