/** Whom a principal stands for in a resource's policy, and which principals cannot stand there. */
import { Reference, Token, Tokenization, type Stack } from 'aws-cdk-lib';
import { CfnGroup, UnknownPrincipal, type IPrincipal } from 'aws-cdk-lib/aws-iam';

/** Principals that a resource's policy cannot name, or names to no effect. */
export const REFUSALS = {
  unknown: 'a resource that was imported without its role; import it with the role',
  group:
    "a group that is not known to be in this account, or has conditions; use Group.fromGroupName for one of this account, and otherwise grant to its members' role",
  federated: 'an identity provider; grant to the role that its users assume',
  public: 'everyone, since the bucket is private; grant to a role or a user',
  'loose conditions':
    'everyone who meets these conditions, which S3 counts as public; grant to a role or a user, or add a StringEquals condition on aws:PrincipalAccount or aws:PrincipalOrgID with no wildcard',
  pattern: 'an ARN with a wildcard, which a bucket policy does not take; grant to each role',
  'this account':
    "the stack's own account, which would allow nobody anything; grant to a role, a user or a group in it",
} as const;

type Reach = keyof typeof REFUSALS | 'one' | 'an account' | 'anyone who meets conditions';

export function reachOf(principal: IPrincipal, stack: Stack): Reach {
  if (principal instanceof UnknownPrincipal) return 'unknown';
  const { principalJson, conditions } = principal.policyFragment;
  if (principalJson.Federated) return 'federated';
  if (principalJson.CanonicalUser) return 'an account';
  const [name] = Object.values(principalJson).flat();
  if (name === '*') {
    if (Object.keys(conditions).length === 0) return 'public';
    return isPrivate(conditions) ? 'anyone who meets conditions' : 'loose conditions';
  }
  const source = Tokenization.reverseString(name).firstToken;
  const isNewGroup = Reference.isReference(source) && source.target instanceof CfnGroup;
  if (isNewGroup || 'groupArn' in principal || name.includes(':group/')) return 'group';
  if (name.includes('*')) return 'pattern';
  // A reference to a role stays unresolved here, since resolving it may cross stacks.
  if (Reference.isReference(source)) return 'one';
  const resolved = JSON.stringify(stack.resolve(name));
  if (!/:root"|^"\d{12}"$/.test(resolved)) return 'one';
  const isOurs = resolved.includes(stack.account) || resolved.includes('AWS::AccountId');
  return isOurs ? 'this account' : 'an account';
}

/** With Not, IfExists or ForAllValues, a request that lacks the key would pass. */
const MATCHING_OPERATOR = /^(ForAnyValue:)?((String|Arn)(Equals|Like)(IgnoreCase)?|IpAddress)$/;

const CALLER_KEY =
  /^(aws:(Principal(Account|Arn|OrgID|OrgPaths|ServiceName)|Source(Account|Arn|Ip|OrgID|OrgPaths|Owner|Vpc|Vpce)|userid)|s3:DataAccessPoint(Account|Arn))$/i;

/**
 * S3 refuses a policy for `*` unless a condition ties the caller to fixed values. The rule is in the
 * S3 User Guide, under 'The meaning of "public"'. What is known only at deployment is left to S3.
 */
function isPrivate(conditions: Record<string, unknown>): boolean {
  return Object.entries(conditions).some(
    ([operator, tests]) =>
      MATCHING_OPERATOR.test(operator) &&
      (Token.isUnresolved(tests) ||
        Object.entries(tests as Record<string, unknown>).some(
          ([key, values]) =>
            CALLER_KEY.test(key) && [values].flat().every((it) => isFixed(key, it)),
        )),
  );
}

function isFixed(key: string, value: unknown): boolean {
  const text = String(value).replace(/[$#]\{Token\[[^\]]*\]\}/g, '');
  if (/SourceIp$/i.test(key)) {
    const [address, bits] = text.split('/');
    return !bits || Number(bits) >= (address.includes(':') ? 32 : 8);
  }
  // An access point's name may have a wildcard, as long as its account has none.
  return !/[*?]|\$\{/.test(text.replace(/:accesspoint\/.*/, ''));
}
