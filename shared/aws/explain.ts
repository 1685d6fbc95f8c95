import { HeSpmvError } from '../errors.js';
import { option } from '../spelling.js';
import { SignInFailed } from './credentials.js';
import type { RequestError } from './retry.js';

type Diagnosis = [code: HeSpmvError['code'], fault: string];

const MISSING_CREDENTIALS = /^(Credentials|Token)ProviderError$/;
const REJECTED_CREDENTIALS =
  /^(InvalidAccessKeyId|InvalidClientTokenId|InvalidToken|InvalidSecurity|SignatureDoesNotMatch|ExpiredToken|TokenRefreshRequired|UnrecognizedClient)/;
const UNKNOWN_AUTHORITY = /SELF_SIGNED_CERT|^UNABLE_TO_(GET_ISSUER_CERT|VERIFY_LEAF_SIGNATURE)/;

/** Turns the SDK's failure to do `action` ("read s3://bucket/name") into a plain message. */
export function explain(action: string, cause: unknown): HeSpmvError {
  if (cause instanceof HeSpmvError) return cause;
  const [code, fault] =
    cause instanceof SignInFailed ? diagnoseSignIn(cause.cause) : diagnose(cause as RequestError);
  return new HeSpmvError(code, `cannot ${action}: ${fault}`, { cause });
}

/** The stack's policies have no part in these, and only AWS knows which rule refused. */
function diagnoseSignIn(error: RequestError): Diagnosis {
  const { name, message } = error;
  const status = error.$metadata?.httpStatusCode ?? 0;

  if (error instanceof HeSpmvError) return [error.code, message];
  if (MISSING_CREDENTIALS.test(name)) {
    const reason = /from any providers$/.test(message) ? '' : ` (${message})`;
    return [
      'NO_CREDENTIALS',
      `no usable AWS credentials were found${reason}; run "aws configure" or "aws sso login", or set AWS_PROFILE`,
    ];
  }
  if (status >= 400 && status < 500 && !/Throttl/.test(name)) {
    const wayOut = /MultiFactorAuthentication/.test(message)
      ? "check the profile's mfa_serial, and try again with the next code"
      : "check the profile, its source credentials and the role's trust policy";
    return [
      name.startsWith('AccessDenied') ? 'ACCESS_DENIED' : 'NO_CREDENTIALS',
      `AWS refused to let you assume the role (${name}: ${message.trim()}); ${wayOut}`,
    ];
  }
  const [code, fault] = diagnose(error);
  return [code, `while signing in to AWS, ${fault}`];
}

function diagnose(error: RequestError): Diagnosis {
  const { name, message } = error;
  const status = error.$metadata?.httpStatusCode;
  const bucketRegion = error.$response?.headers?.['x-amz-bucket-region'];

  if (REJECTED_CREDENTIALS.test(name)) {
    return ['NO_CREDENTIALS', `AWS rejected the credentials (${name}); sign in again`];
  }
  if (/^Region (is missing|not accepted)/.test(message)) {
    return ['NO_CREDENTIALS', "no valid AWS region is set; set AWS_REGION to the stack's region"];
  }
  if (bucketRegion !== undefined && (status === 301 || status === 400)) {
    return ['NO_CREDENTIALS', `the bucket is in another region; set AWS_REGION=${bucketRegion}`];
  }
  if (name === 'NoSuchBucket') {
    return [
      'NOT_FOUND',
      `there is no such bucket; pass the stack's Store output as ${option('store')}`,
    ];
  }
  if (name.startsWith('AccessDenied')) {
    // Within an organisation S3 names the kind of policy that refused, which may not be the stack's.
    const reason = /not authorized/.test(message) ? ` (AWS says: ${message})` : '';
    return [
      'ACCESS_DENIED',
      `access denied; use credentials that hold the stack's policy for this role${reason}`,
    ];
  }
  if (name.startsWith('Proxy')) return ['IO_FAILED', message];
  if (UNKNOWN_AUTHORITY.test(error.code ?? '')) {
    return [
      'IO_FAILED',
      `the server's certificate is not trusted (${message}); if your network inspects TLS, set NODE_EXTRA_CA_CERTS to the file of its authority`,
    ];
  }
  // A connection that fails on every address of a host has a code and no message.
  const detail = status === undefined ? message || error.code : `${status} ${name}: ${message}`;
  return ['IO_FAILED', `the request failed (${detail}); check the connection and try again`];
}
