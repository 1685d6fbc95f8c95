import { CfnParameter, Stack } from 'aws-cdk-lib';
import * as iam from 'aws-cdk-lib/aws-iam';
import { Function } from 'aws-cdk-lib/aws-lambda';
import { describe, expect, it } from 'vitest';
import { HeSpmv } from '../../infra/index.js';
import { permissionsOf, type Statement } from './support/policy.js';
import { reachOf } from '../../infra/principals.js';
import { newApp, Resources, type Json } from './support/template.js';

const [OURS, THEIRS] = ['111111111111', '222222222222'];
const ENV = { account: OURS, region: 'us-east-1' };
const MFA = { Bool: { 'aws:MultiFactorAuthPresent': 'true' } };
const arn = (account: string, name = 'role/person'): string => `arn:aws:iam::${account}:${name}`;

type Naming = (stack: Stack) => iam.IGrantable;
const newRole = (stack: Stack): iam.Role =>
  new iam.Role(stack, 'Person', { assumedBy: new iam.AccountRootPrincipal() });
const roleByArn =
  (account: string, options?: iam.FromRoleArnOptions): Naming =>
  (stack) =>
    iam.Role.fromRoleArn(stack, 'Person', arn(account), options);
const anyoneWith = (conditions) => () => new iam.AnyPrincipal().withConditions(conditions);
const parameter = (stack: Stack): string => new CfnParameter(stack, 'Given').valueAsString;

const flatten = (statements: Statement[]): string[] =>
  statements.flatMap((one) => permissionsOf(one).map((pair) => `${one.Effect} ${pair}`)).sort();

/** Grants the key holder's role, and finds every statement that came of it. */
function granted(naming: Naming, env?: typeof ENV) {
  const stack = new Stack(newApp(), 'Own', { env });
  expect(new HeSpmv(stack, 'Service').grantKeyHolder(naming(stack)).success).toBe(true);
  const resources = new Resources(stack);
  const statementsOf = (type: string, id: string): Json[] =>
    resources.properties(type, id).PolicyDocument.Statement;
  return {
    resources,
    wanted: flatten(statementsOf('IAM::ManagedPolicy', 'ServiceKeyHolder')),
    onIdentity: ['IAM::Policy', 'IAM::ManagedPolicy'].flatMap((type) =>
      Object.keys(resources.template.findResources(`AWS::${type}`))
        .filter((id) => !id.startsWith('Service'))
        .flatMap((id) => statementsOf(type, id)),
    ),
    // The bucket's own rules deny writing, or everything.
    onBucket: statementsOf('S3::BucketPolicy', '').filter(
      ({ Effect, Action }) => Effect === 'Allow' || Action === 's3:GetObject*',
    ),
  };
}

function expectOnIdentity({ wanted, onIdentity, onBucket }: ReturnType<typeof granted>): void {
  expect(flatten(onIdentity)).toEqual(wanted);
  expect(onBucket).toEqual([]);
}

function expectOnBucket({ wanted, onIdentity, onBucket }: ReturnType<typeof granted>, who): void {
  expect(onIdentity).toEqual([]);
  expect(flatten(onBucket)).toEqual(wanted);
  for (const { Principal } of onBucket) expect(Principal).toEqual({ AWS: who });
}

const denialOf = ({ onBucket }): Json => onBucket.find(({ Effect }) => Effect === 'Deny');

describe.each([
  ['without env', undefined],
  ['with env', ENV],
])('in a stack %s', (_, env) => {
  it.each<[string, Naming]>([
    ['a new role', newRole],
    ['a new user', (stack) => new iam.User(stack, 'Person')],
    ['a new group', (stack) => new iam.Group(stack, 'Person')],
    ['a managed policy', (stack) => new iam.ManagedPolicy(stack, 'Person')],
    ['a role by name', (stack) => iam.Role.fromRoleName(stack, 'Person', 'person')],
    ['a user by name', (stack) => iam.User.fromUserName(stack, 'Person', 'person')],
    ['a group by name', (stack) => iam.Group.fromGroupName(stack, 'Person', 'people')],
  ])('%s holds the statements itself', (_, naming) => expectOnIdentity(granted(naming, env)));

  it.each<[string, Naming, unknown]>([
    ["another account's role", roleByArn(THEIRS), arn(THEIRS)],
    ["another account's immutable role", roleByArn(THEIRS, { mutable: false }), arn(THEIRS)],
    [
      "another account's user",
      (stack) => iam.User.fromUserArn(stack, 'Person', arn(THEIRS, 'user/person')),
      arn(THEIRS, 'user/person'),
    ],
    ['an immutable role', roleByArn(OURS, { mutable: false }), arn(OURS)],
    [
      'an immutable role that passes grants on',
      roleByArn(OURS, { mutable: false, addGrantsToResources: true }),
      arn(OURS),
    ],
    [
      'an immutable role by name',
      (stack) => iam.Role.fromRoleName(stack, 'Person', 'person', { mutable: false }),
      expect.stringMatching(/:role\/person$/),
    ],
    [
      'a new role without policy updates',
      (stack) => newRole(stack).withoutPolicyUpdates(),
      expect.stringMatching(/^Person\w+\.Arn$/),
    ],
    [
      'a role whose ARN is a parameter',
      (stack) => iam.Role.fromRoleArn(stack, 'Person', parameter(stack)),
      'Given',
    ],
    ['a bare ARN', () => new iam.ArnPrincipal(arn(OURS)), arn(OURS)],
  ])('%s is in the bucket policy alone', (_, naming, who) => {
    const found = granted(naming, env);
    expectOnBucket(found, who);
    expect(found.onBucket.filter(({ Condition }) => Condition)).toEqual([]);
  });

  it("this account's role by ARN gets a policy only if the account is known", () => {
    const found = granted(roleByArn(OURS), env);
    if (env) expectOnIdentity(found);
    else expectOnBucket(found, arn(OURS));
  });

  it('each member of a composite gets its own', () => {
    const { wanted, onIdentity, onBucket } = granted(
      (stack) =>
        new iam.CompositePrincipal(
          new iam.Group(stack, 'Person'),
          new iam.ArnPrincipal(arn(THEIRS)),
        ),
      env,
    );
    expect([flatten(onIdentity), flatten(onBucket)]).toEqual([wanted, wanted]);
  });

  it('conditions narrow what a role is allowed, and not what it is denied', () => {
    const found = granted((stack) => new iam.PrincipalWithConditions(newRole(stack), MFA), env);
    expectOnBucket(found, expect.stringMatching(/^Person\w+\.Arn$/));
    for (const { Effect, Condition } of found.onBucket) {
      expect(Condition).toEqual(Effect === 'Allow' ? MFA : undefined);
    }
  });

  it.each<[string, Naming, unknown, object]>([
    ['an account', () => new iam.AccountPrincipal(THEIRS), expect.stringMatching(/2:root$/), {}],
    [
      'an account given as a parameter',
      (stack) => new iam.AccountPrincipal(parameter(stack)),
      expect.stringMatching(/Given:root$/),
      {},
    ],
    [
      'an organisation',
      () => new iam.OrganizationPrincipal('o-1234567890'),
      '*',
      { StringEquals: { 'aws:PrincipalOrgID': 'o-1234567890' } },
    ],
  ])('the denial to %s spares the functions', (_, naming, who, conditions) => {
    const found = granted(naming, env);
    expectOnBucket(found, who);
    const roles = ['Dispatch', 'Multiply', 'Aggregate', 'DeadLetter'].map(
      (id) => found.resources.properties('Lambda::Function', `Service${id}`).Role,
    );
    expect(denialOf(found).Condition).toEqual({
      ...conditions,
      ArnNotEqualsIfExists: { 'aws:PrincipalArn': roles },
    });
  });

  it.each<[string, Naming, RegExp]>([
    ['this account', () => new iam.AccountRootPrincipal(), /own account.*; grant to a role/],
    [
      'this account by ARN',
      (stack) => new iam.ArnPrincipal(arn(stack.account, 'root')),
      /own account/,
    ],
    ['anyone', () => new iam.AnyPrincipal(), /everyone.*; grant to a role/],
    [
      'anyone with MFA',
      anyoneWith(MFA),
      /counts as public; grant to a role.* or add a StringEquals/,
    ],
    ['a star', () => new iam.StarPrincipal(), /everyone/],
    ['a pattern', () => new iam.ArnPrincipal(arn(THEIRS, 'role/*')), /wildcard.*; grant to each/],
    [
      "another account's group",
      (stack) => iam.Group.fromGroupArn(stack, 'Person', arn(THEIRS, 'group/people')),
      /a group.*; use Group.fromGroupName/,
    ],
    [
      'a group whose ARN is a parameter',
      (stack) => iam.Group.fromGroupArn(stack, 'Person', parameter(stack)),
      /a group/,
    ],
    [
      'a group with conditions',
      (stack) => new iam.PrincipalWithConditions(new iam.Group(stack, 'Person'), MFA),
      /a group/,
    ],
    [
      'an identity provider',
      () => new iam.WebIdentityPrincipal('accounts.example.com'),
      /identity provider; grant to the role/,
    ],
    [
      'a function without its role',
      (stack) => Function.fromFunctionName(stack, 'Person', 'scorer'),
      /without its role; import it with the role/,
    ],
  ])('%s is refused', (_, naming, message) => {
    const stack = new Stack(newApp(), 'Own', { env });
    const service = new HeSpmv(stack, 'Service');
    const grantee = naming(stack);
    for (const method of ['grantMatrixOwner', 'grantVectorOwner', 'grantKeyHolder']) {
      expect(() => service[method](grantee)).toThrow(
        new RegExp(`^Own/Service: cannot grant to .*${message.source}`),
      );
    }
  });

  it('a role in another stack of this account holds the statements, and makes no cycle', () => {
    const app = newApp();
    const [own, other] = ['Own', 'Other'].map((id) => new Stack(app, id, { env }));
    new HeSpmv(own, 'Service').grantKeyHolder(newRole(other));
    const { Statement } = new Resources(other).properties('IAM::Policy').PolicyDocument;
    expect(Statement.map(({ Effect }) => Effect)).toEqual(['Allow', 'Allow', 'Allow', 'Deny']);
    expect(own.dependencies).toEqual([]);
  });
});

it("a named role in another account's stack is in the bucket policy", () => {
  const found = granted((stack) => {
    const other = new Stack(stack.node.root, 'Other', { env: { ...ENV, account: THEIRS } });
    return new iam.Role(other, 'Person', {
      roleName: 'person',
      assumedBy: new iam.AccountRootPrincipal(),
    });
  }, ENV);
  expectOnBucket(found, expect.stringMatching(/:222222222222:role\/person$/));
});

describe("S3's meaning of public", () => {
  const stack = new Stack(newApp(), 'Own');
  const pattern = { ArnLike: { 'aws:PrincipalArn': arn(THEIRS, 'role/team-*') } };

  it.each([
    pattern,
    { StringLike: { 'aws:PrincipalOrgID': 'o-??????????' } },
    { StringLike: { 'aws:SourceVpc': ['vpc-1234', 'vpc-*'] } },
    { StringEquals: { 'aws:PrincipalAccount': '${aws:ResourceAccount}' } },
    { StringEquals: { 'aws:PrincipalTag/team': 'data' } },
    { StringNotEquals: { 'aws:PrincipalAccount': THEIRS } },
    { StringEqualsIfExists: { 'aws:PrincipalOrgID': 'o-1234567890' } },
    { 'ForAllValues:StringEquals': { 'aws:PrincipalOrgPaths': 'o-1/r-1/' } },
    { IpAddress: { 'aws:SourceIp': '0.0.0.0/1' } },
    { IpAddress: { 'aws:SourceIp': '2001::/16' } },
  ])('takes in %j', (conditions) => {
    expect(reachOf(anyoneWith(conditions)(), stack)).toBe('loose conditions');
  });

  it.each([
    { ...pattern, StringEquals: { 'aws:PrincipalAccount': THEIRS } },
    { ArnLike: { 'aws:PrincipalArn': [arn(THEIRS), arn(stack.account)] } },
    { StringEquals: { 'aws:sourcevpce': parameter(stack) }, ...MFA },
    { IpAddress: { 'aws:SourceIp': ['192.0.2.0/24', '192.0.2.1', '2001:db8::/32'] } },
    { StringLike: { 's3:DataAccessPointArn': `arn:aws:s3:us-east-1:${OURS}:accesspoint/*` } },
  ])('leaves out %j', (conditions) => {
    expect(reachOf(anyoneWith(conditions)(), stack)).toBe('anyone who meets conditions');
  });
});

const IMPORTED: [string, string, Naming][] = [
  ['role', 'Roles', (stack) => iam.Role.fromRoleName(stack, 'Person', 'person')],
  ['user', 'Users', (stack) => iam.User.fromUserName(stack, 'Person', 'person')],
  ['group', 'Groups', (stack) => iam.Group.fromGroupName(stack, 'Person', 'person')],
];

describe.each(IMPORTED)('an imported %s', (_, attachment, naming) => {
  it('gets a policy that CloudFormation names, so no other stack can overwrite it', () => {
    const { resources } = granted(naming, ENV);
    const { PolicyDocument, ...rest } = resources.properties('IAM::ManagedPolicy', 'Person');
    // A new description or path would replace the policy.
    expect(rest).toEqual({ [attachment]: ['person'], Description: 'he-spmv: grants', Path: '/' });
    expect(PolicyDocument.Statement.at(-1).Effect).toBe('Deny');
    expect(() => resources.id('IAM::Policy', 'Person')).toThrow(/^0 of/);
  });

  // An inline policy that is left empty goes at the end of an update, after all else is made.
  it('has that policy before an upgrade rewrites the inline one that held the denial', () => {
    const stack = new Stack(newApp(), 'Own', { env: ENV });
    const grantee = naming(stack);
    new HeSpmv(stack, 'Service').grantKeyHolder(grantee);
    iam.Grant.addToPrincipal({ grantee, actions: ['sts:TagSession'], resourceArns: ['*'] });
    const resources = new Resources(stack);
    expect(resources.resource('IAM::Policy', 'Person').DependsOn).toEqual([
      resources.id('IAM::ManagedPolicy', 'Person'),
    ]);
  });
});

it('lets a role of this account subscribe by its own policy, and any other by the topic', () => {
  const stack = new Stack(newApp(), 'Own', { env: ENV });
  const service = new HeSpmv(stack, 'Service');
  for (const grantee of [newRole(stack), new iam.ArnPrincipal(arn(THEIRS))]) {
    expect(service.grantSubscribe(grantee).success).toBe(true);
  }
  const resources = new Resources(stack);
  const allow = { Effect: 'Allow', Action: 'sns:Subscribe', Resource: resources.id('SNS::Topic') };
  expect(resources.properties('IAM::Policy', 'Person').PolicyDocument.Statement).toEqual([allow]);
  expect(resources.properties('SNS::TopicPolicy').PolicyDocument.Statement.slice(2)).toEqual([
    { ...allow, Principal: { AWS: arn(THEIRS) }, Sid: '2' },
  ]);
});
