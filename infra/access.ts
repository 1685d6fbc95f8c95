import { Effect, PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import type { ITopic } from 'aws-cdk-lib/aws-sns';
import { names, PREFIX } from '../shared/protocol/names.js';

/** What one function or person may do in the bucket, as patterns of object names. */
export interface Access {
  readonly reads: readonly string[];
  readonly writes: readonly string[];
  readonly deletes?: readonly string[];
  /** Denied outright, so that no other policy on the same person can allow it. */
  readonly neverReads?: readonly string[];
}

const all = (prefix: string): string => `${prefix}*`;
const request = names.request('*');
const matrix = names.matrix('*');
const partials = all(names.partials('*'));
const groupMarkers = names.groupMarker('*', '*', '*');
const errorNotes = names.errorNote('*', '*', '*');
const failures = names.failure('*', '*');
const revisions = names.revision('*', '*');
const admissions = names.admission('*', '*');
const seals = names.seal('*', '*');
const admitting = [
  admissions,
  seals,
  names.claim('*', '*', '*'),
  names.ticket('*', '*'),
  names.spentTickets('*', '*', '*'),
  names.vectorDigests('*', '*', '*'),
];

export const FUNCTION_ACCESS = {
  dispatch: {
    reads: [
      request,
      matrix,
      names.keySet('*'),
      revisions,
      ...admitting,
      // It reads the digests at their ends.
      names.matrixStack('*', '*', '*'),
      names.matrixScales('*', '*'),
      names.vectorStack('*', '*'),
      names.vectorScale('*'),
    ],
    writes: [...admitting, groupMarkers, errorNotes, failures],
  },
  multiply: {
    reads: [
      request,
      matrix,
      revisions,
      admissions,
      seals,
      all(PREFIX.keys),
      names.matrixStack('*', '*', '*'),
      names.vectorStack('*', '*'),
    ],
    writes: [partials, groupMarkers, errorNotes, failures],
  },
  aggregate: {
    reads: [
      request,
      matrix,
      revisions,
      admissions,
      seals,
      names.keySet('*'),
      partials,
      names.matrixScales('*', '*'),
      names.vectorScale('*'),
    ],
    writes: [names.resultBlock('*', '*'), names.done('*'), errorNotes, failures],
  },
  'dead-letter': {
    reads: [errorNotes],
    writes: [failures],
  },
} as const satisfies Record<string, Access>;

export const ROLE_ACCESS = {
  matrixOwner: {
    reads: [all(PREFIX.keys), revisions],
    writes: [all(PREFIX.matrices), revisions],
  },
  vectorOwner: {
    reads: [all(PREFIX.keys), all(PREFIX.requests), all(names.outcomes('*')), revisions],
    writes: [all(PREFIX.vectors), all(PREFIX.requests)],
  },
  keyHolder: {
    reads: [all(PREFIX.keys), all(PREFIX.requests), all(PREFIX.results)],
    writes: [all(PREFIX.keys), names.retry('*', '*')],
    // The key holder can decrypt whatever it can read.
    neverReads: [all(PREFIX.matrices), all(PREFIX.vectors), all(PREFIX.partials)],
  },
} as const satisfies Record<string, Access>;

/**
 * Each deletes one kind of thing, and none reaches the ledger. There a job's ticket and the digests of
 * its inputs outlive it, so nothing is gained by deleting an object and writing another in its place.
 */
export const REMOVAL_ACCESS = {
  jobs: {
    reads: [request, all(names.outcomes('*'))],
    writes: [],
    deletes: [PREFIX.requests, PREFIX.vectors, PREFIX.partials, PREFIX.results].map(all),
  },
  matrices: {
    // To see which values a job still needs.
    reads: [request, revisions, admissions],
    writes: [names.tombstone('*')],
    deletes: [all(PREFIX.matrices)],
  },
  keySets: {
    // To see whether a key set is in use, and to put its manifest back if a publish has just begun.
    reads: [request, matrix, names.keySet('*')],
    writes: [names.keySet('*')],
    deletes: [all(PREFIX.keys)],
  },
} as const satisfies Record<string, Access>;

export function statementsFor(access: Access, bucket: IBucket): PolicyStatement[] {
  const onObjects = (
    effect: Effect,
    action: string,
    patterns: readonly string[] = [],
  ): PolicyStatement[] => {
    const resources = patterns.map((pattern) => bucket.arnForObjects(pattern));
    return patterns.length > 0
      ? [new PolicyStatement({ effect, actions: [action], resources })]
      : [];
  };
  return [
    // Without this, S3 answers 403 instead of 404 for an object that is missing.
    new PolicyStatement({ actions: ['s3:ListBucket'], resources: [bucket.bucketArn] }),
    ...onObjects(Effect.ALLOW, 's3:GetObject', access.reads),
    ...onObjects(Effect.ALLOW, 's3:PutObject', access.writes),
    ...onObjects(Effect.ALLOW, 's3:DeleteObject', access.deletes),
    ...onObjects(Effect.DENY, 's3:GetObject*', access.neverReads),
  ];
}

/** Not sns:Unsubscribe, with which one subscriber could end another's subscription. */
export function subscribing(topic: ITopic): PolicyStatement[] {
  return [new PolicyStatement({ actions: ['sns:Subscribe'], resources: [topic.topicArn] })];
}
