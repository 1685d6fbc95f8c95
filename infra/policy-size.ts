/** AWS checks a policy's size only at deployment, which then rolls back. This checks it at synthesis. */
import { Stack, Token } from 'aws-cdk-lib';
import { ManagedPolicy, Policy, type CfnPolicy, type PolicyDocument } from 'aws-cdk-lib/aws-iam';
import type { CfnBucket, IBucket } from 'aws-cdk-lib/aws-s3';
import { TopicPolicy } from 'aws-cdk-lib/aws-sns';
import type { IConstruct } from 'constructs';

const GRANT_DIRECTLY = 'grant to the user, group or role itself';
const GRANT_TO_FEWER = 'grant to fewer roles that the others assume, or to their whole accounts';

/** In characters without white space, from the quotas of IAM, S3 and SNS. */
const LIMITS = {
  "a user's inline policies": [2048, GRANT_DIRECTLY],
  "a group's inline policies": [5120, GRANT_DIRECTLY],
  "a role's inline policies": [10_240, GRANT_DIRECTLY],
  'a managed policy': [6144, GRANT_DIRECTLY],
  'a bucket policy': [20_480, GRANT_TO_FEWER],
  'a topic policy': [30_720, GRANT_TO_FEWER],
} as const;

/** An ARN that is known only at deployment is taken for a role's, with a name of 64 characters. */
const ROLE_ARN_LENGTH = 'arn:aws:iam::123456789012:role/'.length + 64;

/** The fault, if the policy cannot fit. It is complete only once the app is being synthesised. */
export function sizeFaults(policy: IConstruct, bucket: IBucket): string[] {
  if (!('document' in policy)) return [];
  const kind = kindOf(policy);
  const [limit, wayOut] = LIMITS[kind];
  const length = deployedLength(
    Stack.of(policy).resolve(policy.document as PolicyDocument),
    bucket,
  );
  if (length <= limit) return [];
  return [
    `${policy.node.path} would have about ${length} characters, and AWS allows ${limit} for ${kind}; ${wayOut}`,
  ];
}

function kindOf(policy: IConstruct): keyof typeof LIMITS {
  if (policy instanceof ManagedPolicy) return 'a managed policy';
  if (policy instanceof TopicPolicy) return 'a topic policy';
  if (!(policy instanceof Policy)) return 'a bucket policy';
  const { users, groups } = policy.node.defaultChild as CfnPolicy;
  const hasAny = (names: unknown): boolean => Stack.of(policy).resolve(names)?.length > 0;
  if (hasAny(users)) return "a user's inline policies";
  return hasAny(groups) ? "a group's inline policies" : "a role's inline policies";
}

function deployedLength(document: unknown, bucket: IBucket): number {
  const stack = Stack.of(bucket);
  const bucketId: string = stack.resolve((bucket.node.defaultChild as CfnBucket).logicalId);
  // CloudFormation names a bucket STACK-ID- and 12 random characters, and cuts that to 63.
  const generated = Token.isUnresolved(stack.stackName)
    ? Infinity
    : `${stack.stackName}-${bucketId}-`.length + 12;
  const bucketArnLength = 'arn:aws:s3:::'.length + Math.min(63, generated);

  const fillIn = (_: unknown, value: unknown): unknown => {
    const [name, operand] = Object.entries(value ?? {})[0] ?? [];
    if (name === 'Fn::Join' && Array.isArray(operand[1])) {
      return operand[1].map((part) => fillIn('', part)).join(operand[0]);
    }
    if (name !== 'Ref' && !name?.startsWith('Fn::')) return value;
    if (operand === 'AWS::Partition') return 'aws';
    if (operand === 'AWS::AccountId') return '123456789012';
    const isBucket = JSON.stringify(operand).includes(bucketId);
    return 'x'.repeat(isBucket ? bucketArnLength : ROLE_ARN_LENGTH);
  };
  return JSON.stringify(document, fillIn)?.length ?? 0;
}
