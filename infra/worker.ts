import { Duration, RemovalPolicy } from 'aws-cdk-lib';
import { Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { Function, RecursiveLoop, Runtime, type Architecture } from 'aws-cdk-lib/aws-lambda';
import { LogGroup, type RetentionDays } from 'aws-cdk-lib/aws-logs';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import { Queue, QueueEncryption } from 'aws-cdk-lib/aws-sqs';
import { Construct } from 'constructs';
import { MAX_DELIVERIES } from '../shared/protocol/limits.js';
import { FUNCTION_ENV } from '../shared/protocol/names.js';
import { FUNCTION_ACCESS, statementsFor } from './access.js';
import type { Bundles } from './bundles.js';

type FunctionName = keyof typeof FUNCTION_ACCESS;

/** Lambda gives one whole core at this much memory, and neither engine uses more than one. */
const ONE_CORE_MB = 1769;

/**
 * A batch of one spreads a job's chunks over all functions, and a task that kills its function
 * costs no other task a delivery. On SEAL a chunk takes some seconds, and a cold one may first read
 * 2 GiB of shares. Aggregate resumes where it timed out.
 */
const SIZES = {
  dispatch: { memorySize: 1024, timeoutSeconds: 120, batchSize: 1 },
  multiply: { memorySize: ONE_CORE_MB, timeoutSeconds: 90, batchSize: 1 },
  aggregate: { memorySize: ONE_CORE_MB, timeoutSeconds: 180, batchSize: 1 },
  'dead-letter': { memorySize: 256, timeoutSeconds: 30, batchSize: 10 },
} as const satisfies Record<FunctionName, unknown>;

interface WorkerProps {
  readonly name: FunctionName;
  readonly maxConcurrency: number;
  readonly architecture: Architecture;
  readonly bundles: Bundles;
  readonly logRetention: RetentionDays;
  /** Takes the messages that exhaust their deliveries. */
  readonly deadLetters?: Worker;
}

/** A queue and the function that works it off, with a role and a log group of its own. */
export class Worker extends Construct {
  readonly name: FunctionName;
  readonly queue: Queue;
  readonly function: Function;

  constructor(scope: Construct, id: string, props: WorkerProps) {
    super(scope, id);
    this.name = props.name;
    const { memorySize, timeoutSeconds, batchSize } = SIZES[props.name];

    this.queue = new Queue(this, 'Queue', {
      encryption: QueueEncryption.SQS_MANAGED,
      enforceSSL: true,
      // AWS asks for six timeouts, which leaves Lambda room to retry when it is throttled.
      visibilityTimeout: Duration.seconds(6 * timeoutSeconds),
      // A dead letter keeps its age, so its queue must hold messages longest. 14 days is the most.
      retentionPeriod: Duration.days(props.deadLetters ? 13 : 14),
      deadLetterQueue: props.deadLetters && {
        queue: props.deadLetters.queue,
        maxReceiveCount: MAX_DELIVERIES,
      },
    });

    const logGroup = new LogGroup(this, 'Logs', {
      retention: props.logRetention,
      removalPolicy: RemovalPolicy.DESTROY,
    });
    this.function = new Function(this, 'Function', {
      description: `he-spmv: ${props.name}`,
      runtime: Runtime.NODEJS_24_X,
      architecture: props.architecture,
      code: props.bundles.codeOf(props.name),
      handler: 'index.handler',
      memorySize,
      timeout: Duration.seconds(timeoutSeconds),
      environment: { [FUNCTION_ENV.ownQueue]: this.queue.queueUrl },
      logGroup,
      // A pipeline that submits each vector when the last job ends looks like a loop to Lambda,
      // which would stop it after about 16 rounds. No function can write a request and so loop alone.
      recursiveLoop: RecursiveLoop.ALLOW,
      // The default role could write to every log group in the account.
      role: new Role(this, 'Role', { assumedBy: new ServicePrincipal('lambda.amazonaws.com') }),
    });
    logGroup.grantWrite(this.function);

    this.queue.grant(
      this.function,
      'sqs:ReceiveMessage',
      'sqs:DeleteMessage',
      'sqs:ChangeMessageVisibility',
      'sqs:GetQueueAttributes',
    );
    // Reserved concurrency would throttle instead, and throttled messages use up their deliveries.
    this.function.addEventSourceMapping('Messages', {
      eventSourceArn: this.queue.queueArn,
      batchSize,
      maxConcurrency: props.maxConcurrency,
      reportBatchItemFailures: true,
    });
  }

  useBucket(bucket: IBucket): void {
    this.function.addEnvironment(FUNCTION_ENV.bucket, bucket.bucketName);
    for (const statement of statementsFor(FUNCTION_ACCESS[this.name], bucket)) {
      this.function.addToRolePolicy(statement);
    }
  }

  sendTo(next: Worker, variable: string): void {
    this.function.addEnvironment(variable, next.queue.queueUrl);
    next.queue.grant(this.function, 'sqs:SendMessage');
  }
}
