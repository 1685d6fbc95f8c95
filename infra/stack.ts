import { CfnOutput, Duration, Stack, type App } from 'aws-cdk-lib';
import { Architecture } from 'aws-cdk-lib/aws-lambda';
import { HeSpmv } from './he-spmv.js';

/** The stack that `cdk deploy` makes from a checkout. `-c NAME=VALUE` sets a prop. */
export function createStack(app: App): Stack {
  const stack = new Stack(app, 'HeSpmv', {
    description: 'he-spmv: encrypted sparse matrix-vector products',
  });
  const given = <Value>(name: string, parse: (text: string) => Value): Value | undefined => {
    const value: unknown = app.node.tryGetContext(name);
    return value === undefined ? undefined : parse(String(value));
  };
  const days = (name: string): Duration | undefined =>
    given(name, (text) => {
      if (/^[1-9]\d*$/.test(text)) return Duration.days(Number(text));
      throw new Error(`-c ${name} is "${text}"; give a number of whole days, such as 30`);
    });
  const service = new HeSpmv(stack, 'Service', {
    maxConcurrency: given('maxConcurrency', Number),
    architecture: given('architecture', (text) => {
      const found = [Architecture.X86_64, Architecture.ARM_64].find(({ name }) => name === text);
      if (found) return found;
      throw new Error(`-c architecture is "${text}"; give x86_64 or arm64`);
    }),
    jobDataRetention: days('jobDataRetention'),
    resultRetention: days('resultRetention'),
    alarmEmail: given('alarmEmail', String),
  });

  const output = (id: string, value: string, description: string): CfnOutput =>
    new CfnOutput(stack, id, { value, description });
  output('Store', service.store, 'Pass this as --store, or set HE_SPMV_STORE to it');
  output('Region', stack.region, 'Set AWS_REGION to this');
  output('JobTopic', service.jobTopic.topicArn, "Subscribe to this to hear of each job's end");
  for (const [id, policy, holder] of [
    ['MatrixOwnerPolicy', service.matrixOwnerPolicy, 'the matrix owner'],
    ['VectorOwnerPolicy', service.vectorOwnerPolicy, 'the vector owner'],
    ['KeyHolderPolicy', service.keyHolderPolicy, 'the owner who holds the key'],
    ['RemoveJobsPolicy', service.removeJobsPolicy, 'whoever may remove jobs'],
    ['RemoveMatricesPolicy', service.removeMatricesPolicy, 'whoever may remove matrices'],
    ['RemoveKeySetsPolicy', service.removeKeySetsPolicy, 'whoever may remove key sets'],
    ['SubscribePolicy', service.subscribePolicy, 'whoever may subscribe to JobTopic'],
  ] as const) {
    output(id, policy.managedPolicyArn, `Attach this to ${holder}`);
  }
  return stack;
}
