import type { Alarm } from 'aws-cdk-lib/aws-cloudwatch';
import {
  ManagedPolicy,
  type Grant,
  type IGrantable,
  type IManagedPolicy,
} from 'aws-cdk-lib/aws-iam';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import type { ITopic } from 'aws-cdk-lib/aws-sns';
import { Construct } from 'constructs';
import { FUNCTION_ENV } from '../shared/protocol/names.js';
import { REMOVAL_ACCESS, ROLE_ACCESS, statementsFor, subscribing, type Access } from './access.js';
import { acknowledgeFindings } from './acknowledged.js';
import { createBucket } from './bucket.js';
import { Bundles } from './bundles.js';
import { Grants } from './grants.js';
import { emailAlarms, monitor } from './monitoring.js';
import { MIN_CONCURRENCY, settingsOf, warnOfUnknownProps, type HeSpmvProps } from './props.js';
import { createTopic } from './topics.js';
import { Worker } from './worker.js';

/** The cloud side of he-spmv: a bucket, queues and functions that multiply what they cannot read. */
export class HeSpmv extends Construct {
  /** What clients pass as --store: s3://bucket. */
  readonly store: string;
  readonly bucket: IBucket;

  /** A person holds one owner's policy, and the key holder's as well if they hold the key. */
  readonly matrixOwnerPolicy: IManagedPolicy;
  readonly vectorOwnerPolicy: IManagedPolicy;
  readonly keyHolderPolicy: IManagedPolicy;

  /** Only these allow `remove`, each for its own kind of thing. */
  readonly removeJobsPolicy: IManagedPolicy;
  readonly removeMatricesPolicy: IManagedPolicy;
  readonly removeKeySetsPolicy: IManagedPolicy;

  /**
   * Announces each job's end, at least once, as S3's event on results/JOB/status/done.json or
   * results/JOB/status/failed-ATTEMPT.json.
   */
  readonly jobTopic: ITopic;
  /** Allows subscribing to `jobTopic`. */
  readonly subscribePolicy: IManagedPolicy;

  /** They notify nobody until you set alarmEmail or add an action. */
  readonly alarms: readonly Alarm[];

  private readonly grants: Grants;

  constructor(scope: Construct, id: string, props: HeSpmvProps = {}) {
    super(scope, id);
    const settings = settingsOf(this.node.path, props);
    warnOfUnknownProps(this, props);
    const { maxConcurrency, architecture, logRetention, alarmEmail } = settings;
    const bundles = new Bundles(this, architecture);

    const deadLetters = new Worker(this, 'DeadLetter', {
      name: 'dead-letter',
      maxConcurrency: MIN_CONCURRENCY,
      architecture,
      bundles,
      logRetention,
    });
    const step = (stepId: string, name: Worker['name'], share: number): Worker =>
      new Worker(this, stepId, {
        name,
        maxConcurrency: Math.max(MIN_CONCURRENCY, Math.ceil(maxConcurrency * share)),
        architecture,
        bundles,
        logRetention,
        deadLetters,
      });
    const dispatch = step('Dispatch', 'dispatch', 1 / 4);
    const multiply = step('Multiply', 'multiply', 1);
    const aggregate = step('Aggregate', 'aggregate', 1 / 4);
    dispatch.sendTo(dispatch, FUNCTION_ENV.dispatchQueue);
    dispatch.sendTo(multiply, FUNCTION_ENV.multiplyQueue);
    dispatch.sendTo(aggregate, FUNCTION_ENV.aggregateQueue);
    multiply.sendTo(aggregate, FUNCTION_ENV.aggregateQueue);

    const jobTopic = createTopic(this, 'JobTopic', 's3.amazonaws.com');
    this.jobTopic = jobTopic;
    this.bucket = createBucket(this, { ...settings, requestQueue: dispatch.queue, jobTopic });
    this.store = this.bucket.s3UrlForObject();
    const workers = [dispatch, multiply, aggregate, deadLetters];
    for (const worker of workers) worker.useBucket(this.bucket);
    const functionRoles = workers.map((worker) => worker.function.role!);
    this.grants = new Grants(this, this.bucket, functionRoles);

    const policy = (policyId: string, access: Access, description: string): IManagedPolicy =>
      new ManagedPolicy(this, policyId, {
        description: `he-spmv: ${description}`,
        statements: statementsFor(access, this.bucket),
      });
    this.matrixOwnerPolicy = policy('MatrixOwner', ROLE_ACCESS.matrixOwner, 'publish matrices');
    this.vectorOwnerPolicy = policy('VectorOwner', ROLE_ACCESS.vectorOwner, 'submit vectors');
    this.keyHolderPolicy = policy('KeyHolder', ROLE_ACCESS.keyHolder, 'make keys, read results');
    const { jobs, matrices, keySets } = REMOVAL_ACCESS;
    this.removeJobsPolicy = policy('RemoveJobs', jobs, 'remove jobs');
    this.removeMatricesPolicy = policy('RemoveMatrices', matrices, 'remove matrices');
    this.removeKeySetsPolicy = policy('RemoveKeySets', keySets, 'remove key sets');
    this.subscribePolicy = new ManagedPolicy(this, 'Subscribe', {
      description: "he-spmv: subscribe to jobs' ends",
      statements: subscribing(jobTopic),
    });

    this.alarms = monitor(this, [dispatch, multiply, aggregate], deadLetters);
    if (alarmEmail) emailAlarms(this, this.alarms, alarmEmail);
    acknowledgeFindings(this);
  }

  /** Allows `publish`, with its quotas and updates. */
  grantMatrixOwner(grantee: IGrantable): Grant {
    return this.grant(grantee, ROLE_ACCESS.matrixOwner);
  }

  /** Allows `submit`, `status` and `retry`. */
  grantVectorOwner(grantee: IGrantable): Grant {
    return this.grant(grantee, ROLE_ACCESS.vectorOwner);
  }

  /** Allows `keygen`, `status`, `result` and `retry`, and denies reading uploads and partials. */
  grantKeyHolder(grantee: IGrantable): Grant {
    return this.grant(grantee, ROLE_ACCESS.keyHolder);
  }

  /** Allows `remove` for jobs, with their vectors and results. */
  grantRemoveJobs(grantee: IGrantable): Grant {
    return this.grant(grantee, REMOVAL_ACCESS.jobs);
  }

  /** Allows `remove` for matrices, and for values that an update has replaced. */
  grantRemoveMatrices(grantee: IGrantable): Grant {
    return this.grant(grantee, REMOVAL_ACCESS.matrices);
  }

  /** Allows `remove` for key sets. */
  grantRemoveKeySets(grantee: IGrantable): Grant {
    return this.grant(grantee, REMOVAL_ACCESS.keySets);
  }

  /** Allows subscribing to `jobTopic`, which tells of every job in the bucket. */
  grantSubscribe(grantee: IGrantable): Grant {
    return this.grants.add(grantee.grantPrincipal, subscribing(this.jobTopic), this.jobTopic);
  }

  private grant(grantee: IGrantable, access: Access): Grant {
    return this.grants.add(grantee.grantPrincipal, statementsFor(access, this.bucket), this.bucket);
  }
}
