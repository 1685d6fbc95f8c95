import { Stack } from 'aws-cdk-lib';
import { AccountRootPrincipal, Role } from 'aws-cdk-lib/aws-iam';
import { describe, expect, it } from 'vitest';
import { HeSpmv } from '../../infra/index.js';
import { folderOf, names } from '../../shared/protocol/names.js';
import { decide, permissionsOf, type Call, type Statement } from './support/policy.js';
import { newApp, Resources, type Json } from './support/template.js';

const resources = new Resources();
const bucket = `${resources.id('S3::Bucket')}.Arn`;
const bucketPolicy: Statement[] = resources.properties('S3::BucketPolicy').PolicyDocument.Statement;
const policyOf = (role: string): Statement[] =>
  resources.properties('IAM::ManagedPolicy', `Service${role}`).PolicyDocument.Statement;
const ADMINISTRATOR: Statement = { Effect: 'Allow', Action: '*', Resource: '*' };
const ROLES = ['MatrixOwner', 'VectorOwner', 'KeyHolder'] as const;
const REMOVERS = ['RemoveJobs', 'RemoveMatrices', 'RemoveKeySets'] as const;
const FUNCTIONS = ['Dispatch', 'Multiply', 'Aggregate', 'DeadLetter'];

const id = 'a'.repeat(32);
const matrixUploads = [
  names.matrix(id),
  names.keyInUse(id, id),
  ...[id, folderOf(id, id)].flatMap((it) => [
    names.matrixStack(it, 0, 0),
    names.matrixScales(it, 0),
  ]),
];
const vectorUploads = [names.vectorStack(id, 0), names.vectorScale(id)];
const partials = [
  names.partial(id, 0),
  names.groupMarker(id, 0, 0),
  names.errorNote(id, 0, 'x'),
  names.vectorDigests(id, 0, 0),
];
const results = [names.resultBlock(id, 0), names.done(id), names.failure(id, 0)];
const keys = [names.keySet(id), names.key(id, 'public')];
const requests = [names.request(id), names.retry(id, 1)];
const admitting = [
  names.ticket(id, 0),
  names.spentTickets(id, 0, 64),
  names.claim(id, id, 0),
  names.admission(id, id),
  names.seal(id),
  names.seal(id, id),
  names.sealPiece(id, undefined, 0),
];
const ledger = [names.revision(id, 1), names.tombstone(id), ...admitting];
const ofJobs = [...requests, ...vectorUploads, ...partials, ...results];
const everything = [...keys, ...matrixUploads, ...ofJobs, ...ledger];

const erase = (name: string): Call => ({
  action: 's3:DeleteObject',
  resource: `${bucket}/${name}`,
});
const read = (name: string): Call => ({ action: 's3:GetObject', resource: `${bucket}/${name}` });
const write = (name: string): Call => ({
  action: 's3:PutObject',
  resource: `${bucket}/${name}`,
  context: { 's3:if-none-match': '*' },
});
const allowed = (statements: Statement[], calls: Call[]): Call[] =>
  calls.filter((call) => decide([...statements, ...bucketPolicy], call) === 'allowed');

describe('people', () => {
  it.each([...matrixUploads, ...vectorUploads, ...partials])(
    'even an administrator who holds the key cannot read %s',
    (name) => {
      expect(decide([ADMINISTRATOR], read(name))).toBe('allowed');
      expect(decide([ADMINISTRATOR, ...policyOf('KeyHolder')], read(name))).toBe('denied');
    },
  );

  it.each(ROLES)('%s writes no partial and no result', (role) => {
    expect(allowed(policyOf(role), [...partials, ...results].map(write))).toEqual([]);
  });

  it.each([
    ['MatrixOwner', vectorUploads],
    ['VectorOwner', matrixUploads],
  ])("%s reaches neither the other's uploads nor a result, and makes no keys", (role, others) => {
    const reads = [...others, ...partials, names.resultBlock(id, 0)].map(read);
    expect(allowed(policyOf(role), [...reads, ...[...others, ...keys].map(write)])).toEqual([]);
  });

  it('a matrix owner who holds the key can retry a job, but not start one', () => {
    const statements = [...policyOf('MatrixOwner'), ...policyOf('KeyHolder')];
    const retry = write(names.retry(id, 1));
    const start = [names.request(id), ...vectorUploads].map(write);
    expect(allowed(statements, [retry, ...start])).toEqual([retry]);
  });

  it.each(ROLES)('%s can only list, read and write', (role) => {
    const granted = policyOf(role).filter(({ Effect }) => Effect === 'Allow');
    expect(new Set(granted.flatMap(permissionsOf).map(([action]) => action))).toEqual(
      new Set(['s3:ListBucket', 's3:GetObject', 's3:PutObject']),
    );
  });
});

describe('removal', () => {
  const holders = {
    ...Object.fromEntries([...ROLES, ...REMOVERS].map((role) => [role, policyOf(role)])),
    ...Object.fromEntries(
      FUNCTIONS.map((it) => [it, resources.functionStatements(`Service${it}`)]),
    ),
  };
  const whoMay = (call: Call): string[] =>
    Object.keys(holders).filter((name) => allowed(holders[name], [call]).length > 0);

  it.each([
    ['RemoveJobs', ofJobs],
    ['RemoveMatrices', matrixUploads],
    ['RemoveKeySets', keys],
  ])('%s deletes its own kind, which nobody else can', (role, own) => {
    expect(allowed(policyOf(role), everything.map(erase))).toEqual(own.map(erase));
    for (const name of own) expect(whoMay(erase(name))).toEqual([role]);
  });

  it.each(ledger)('nobody deletes %s', (name) => expect(whoMay(erase(name))).toEqual([]));

  it.each([
    [names.revision(id, 1), 'MatrixOwner'],
    [names.tombstone(id), 'RemoveMatrices'],
    ...admitting.map((name) => [name, 'Dispatch']),
  ])('%s is written by %s alone', (name, writer) => expect(whoMay(write(name))).toEqual([writer]));

  it.each(REMOVERS)('%s reads no ciphertext, and writes none and no request', (role) => {
    const ciphertexts = [...matrixUploads.slice(2), ...vectorUploads, partials[0], results[0]];
    const writes = [...matrixUploads, ...ofJobs, names.key(id, 'public')].map(write);
    expect(allowed(policyOf(role), [...ciphertexts.map(read), ...writes])).toEqual([]);
  });
});

describe('functions', () => {
  it.each(FUNCTIONS)('%s cannot write what people upload, and so cannot start a loop', (name) => {
    const uploads = [...keys, ...matrixUploads, ...vectorUploads, names.request(id)];
    const calls = [...uploads, names.retry(id, 1)].map(write);
    expect(allowed(resources.functionStatements(`Service${name}`), calls)).toEqual([]);
  });

  it('only aggregate writes a result', () => {
    const calls = [names.resultBlock(id, 0), names.done(id)].map(write);
    const writers = FUNCTIONS.filter(
      (name) => allowed(resources.functionStatements(`Service${name}`), calls).length > 0,
    );
    expect(writers).toEqual(['Aggregate']);
  });
});

describe('the bucket', () => {
  it.each<[string, Call['context'], string]>([
    ['a conditional write', { 's3:if-none-match': '*', 's3:TlsVersion': '1.3' }, 'allowed'],
    ['a write that could overwrite', {}, 'denied'],
    ['plain HTTP', { 's3:if-none-match': '*', 'aws:SecureTransport': 'false' }, 'denied'],
    ['TLS 1.1', { 's3:if-none-match': '*', 's3:TlsVersion': '1.1' }, 'denied'],
  ])('judges %s by an administrator', (_, context, verdict) => {
    const call = { ...write(names.done(id)), context };
    expect(decide([ADMINISTRATOR, ...bucketPolicy], call)).toBe(verdict);
  });
});

describe('grant methods', () => {
  const flatten = (statements: Statement[]): string[] =>
    statements.flatMap((one) => permissionsOf(one).map((pair) => `${one.Effect} ${pair}`)).sort();
  const newStack = (): Stack =>
    new Stack(newApp(), 'Own', { env: { account: '111111111111', region: 'us-east-1' } });

  it.each([...ROLES, ...REMOVERS])('grant%s gives what the managed policy gives', (role) => {
    const stack = newStack();
    const person = new Role(stack, 'Person', { assumedBy: new AccountRootPrincipal() });
    expect(new HeSpmv(stack, 'Service')[`grant${role}`](person).success).toBe(true);
    const granted = new Resources(stack).properties('IAM::Policy', 'Person').PolicyDocument;
    expect(flatten(granted.Statement)).toEqual(flatten(policyOf(role)));
  });

  it("puts another account's key holder in the bucket policy, denial included", () => {
    const stack = newStack();
    const arn = 'arn:aws:iam::222222222222:role/partner';
    new HeSpmv(stack, 'Service').grantKeyHolder(Role.fromRoleArn(stack, 'Partner', arn));
    const { Statement } = new Resources(stack).properties('S3::BucketPolicy').PolicyDocument;
    const theirs = Statement.filter(({ Principal }: Json) => Principal.AWS === arn);
    expect(flatten(theirs)).toEqual(flatten(policyOf('KeyHolder')));
  });
});
