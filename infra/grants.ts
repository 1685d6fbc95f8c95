/**
 * Where a grant's statements go. The CDK's own choice will not do: it takes an account that it does
 * not know for this one, and so attaches a policy to whichever local role has the same name, and it
 * reports success for a role that drops what it is given.
 *
 * So only an identity known to be in this account, and seen to keep the statements, holds them
 * itself. All others go into the resource's policy, which is right in this account and in any other.
 */
import { Aspects, Stack } from 'aws-cdk-lib';
import {
  ArnPrincipal,
  CompositePrincipal,
  Effect,
  Grant,
  ManagedPolicy,
  Policy,
  PrincipalBase,
  Role,
  type AddToResourcePolicyResult,
  type IGroup,
  type IPrincipal,
  type IRole,
  type IUser,
  type ManagedPolicyProps,
  type PolicyStatement,
} from 'aws-cdk-lib/aws-iam';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import type { ITopic } from 'aws-cdk-lib/aws-sns';
import { Construct, Dependable, type IConstruct, type IDependable } from 'constructs';
import { sizeFaults } from './policy-size.js';
import { reachOf, REFUSALS } from './principals.js';

type Resource = IBucket | ITopic;

/** The grants of one HeSpmv construct. */
export class Grants {
  /** Every policy that has taken a statement. */
  private readonly policies = new Set<IConstruct>();
  /** Statements in resources' policies that a further principal can join, by what they say. */
  private readonly shared = new Map<string, [PolicyStatement, AddToResourcePolicyResult]>();

  /** A denial to a whole account or organisation must spare `functionRoles`, or no job would run. */
  constructor(
    private readonly scope: Construct,
    bucket: IBucket,
    private readonly functionRoles: readonly IRole[],
  ) {
    scope.node.addValidation({
      validate: () => [...this.policies].flatMap((policy) => sizeFaults(policy, bucket)),
    });
  }

  add(grantee: IPrincipal, statements: readonly PolicyStatement[], resource: Resource): Grant {
    if (grantee instanceof CompositePrincipal) {
      return combine(grantee.principals.map((member) => this.add(member, statements, resource)));
    }
    return this.onIdentity(grantee, statements) ?? this.onResource(grantee, statements, resource);
  }

  private onIdentity(
    identity: IPrincipal,
    statements: readonly PolicyStatement[],
  ): Grant | undefined {
    const { account } = Stack.of(this.scope);
    // A PrincipalBase has no policy, or wraps a role in conditions that the role's policy would lose.
    if (identity instanceof PrincipalBase || identity.principalAccount !== account) return;
    // A stack in another account would look there for an identity of that name.
    if (Construct.isConstruct(identity) && Stack.of(identity).account !== account) return;

    const grantee = this.managedPolicyOf(identity)?.grantPrincipal ?? identity;
    const grant = combine(
      statements
        .filter(isAllow)
        .map(({ actions, resources }) =>
          Grant.addToPrincipal({ grantee, actions, resourceArns: resources }),
        ),
    );
    // The policy that took the statements is what the grant depends on. A Role names it only later,
    // and itself moves what does not fit into further policies.
    if (!Role.isRole(grantee)) {
      if (Dependable.of(grant).dependencyRoots.length === 0) return;
      this.checkSize(grant);
    }
    for (const denial of statements.filter((it) => !isAllow(it))) {
      grantee.addToPrincipalPolicy(denial.copy());
    }
    return grant;
  }

  /**
   * The CDK's inline policy suits only a new role. On an imported identity it has the same name in
   * every stack, so that one stack overwrites another's, and a user has room for only 2,048
   * characters. CloudFormation gives each managed policy a name of its own.
   */
  private managedPolicyOf(identity: IPrincipal): ManagedPolicy | undefined {
    const attachment = attachmentTo(identity);
    if (!attachment || !Construct.isConstruct(identity)) return undefined;
    const id = `HeSpmv${this.scope.node.addr.slice(-8)}`;
    const made = identity.node.tryFindChild(id);
    if (made) return made as ManagedPolicy;

    const policy = new ManagedPolicy(identity, id, {
      description: 'he-spmv: grants',
      ...attachment,
    });
    // Earlier releases put the key holder's denial in the inline policy. An upgrade must not take
    // it out of there before this policy is attached.
    Aspects.of(identity).add({
      visit(child) {
        if (child instanceof Policy) child.node.addDependency(policy);
      },
    });
    return policy;
  }

  private onResource(
    grantee: IPrincipal,
    statements: readonly PolicyStatement[],
    resource: Resource,
  ): Grant {
    const reach = reachOf(grantee, Stack.of(resource));
    if (reach in REFUSALS) {
      const refusal = REFUSALS[reach as keyof typeof REFUSALS];
      throw new Error(`${this.scope.node.path}: cannot grant to ${refusal}`);
    }
    const addToResourcePolicy = (statement: PolicyStatement): AddToResourcePolicyResult =>
      this.joinOrAdd(statement, resource);

    // Conditions narrow what is allowed and not what is denied, unless they alone say who is meant.
    const { AWS: arns } = grantee.policyFragment.principalJson;
    const denied = arns && reach !== 'anyone who meets conditions' ? arns.map(byArn) : [grantee];
    for (const statement of statements.filter((it) => !isAllow(it))) {
      const denial = statement.copy({ principals: denied });
      if (reach !== 'one') {
        // An operator that a user's conditions are unlikely to hold, since ours would replace theirs.
        const spared = this.functionRoles.map(({ roleArn }) => roleArn);
        denial.addCondition('ArnNotEqualsIfExists', { 'aws:PrincipalArn': spared });
      }
      addToResourcePolicy(denial);
    }
    return combine(
      statements.filter(isAllow).map((allow) =>
        Grant.addStatementToResourcePolicy({
          grantee,
          actions: allow.actions,
          resourceArns: allow.resources,
          resource: { env: resource.env, addToResourcePolicy },
          statement: allow.copy({ principals: [grantee] }),
        }),
      ),
    );
  }

  /** Principals without conditions share their statements, so a further one costs only its ARN. */
  private joinOrAdd(statement: PolicyStatement, resource: Resource): AddToResourcePolicyResult {
    const { effect, actions, resources, conditions, principals } = statement;
    const canShare = principals.every(
      ({ policyFragment }) => Object.keys(policyFragment.conditions).length === 0,
    );
    const key = canShare ? JSON.stringify([effect, actions, resources, conditions]) : undefined;
    const [earlier, outcome] = (key && this.shared.get(key)) || [];
    if (earlier && outcome && !earlier.frozen) {
      const named = new Set(earlier.principals.map(nameOf));
      earlier.addPrincipals(...principals.filter((it) => !named.has(nameOf(it))));
      return outcome;
    }
    const result = resource.addToResourcePolicy(statement);
    if (key) this.shared.set(key, [statement, result]);
    this.checkSize(result.policyDependable!);
    return result;
  }

  private checkSize(policies: IDependable): void {
    for (const policy of Dependable.of(policies).dependencyRoots) this.policies.add(policy);
  }
}

/** How a managed policy names a user, a group or an imported role that takes policies. */
function attachmentTo(identity: IPrincipal): ManagedPolicyProps | undefined {
  if ('userArn' in identity) return { users: [identity as IUser] };
  if ('groupArn' in identity) return { groups: [identity as IGroup] };
  // The CDK does not export the class of imported roles. An immutable one has another class.
  const { PROPERTY_INJECTION_ID: kind } = identity.constructor as {
    PROPERTY_INJECTION_ID?: string;
  };
  return kind === 'aws-cdk-lib.aws-iam.ImportedRole' ? { roles: [identity as IRole] } : undefined;
}

const isAllow = ({ effect }: PolicyStatement): boolean => effect === Effect.ALLOW;
const byArn = (arn: string): IPrincipal => new ArnPrincipal(arn);
const nameOf = ({ policyFragment }: IPrincipal): string =>
  JSON.stringify(policyFragment.principalJson);
const combine = (grants: Grant[]): Grant => grants.reduce((all, grant) => all.combine(grant));
