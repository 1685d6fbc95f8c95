import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { devNull } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('..', import.meta.url));

/** Points AWS tools at an emulator, and leaves them no real credentials and nothing to report. */
export function emulatorEnvironment(endpoint: string): NodeJS.ProcessEnv {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(AWS|CDK)_/.test(name));
  return {
    ...Object.fromEntries(inherited),
    AWS_ENDPOINT_URL: endpoint,
    AWS_ACCESS_KEY_ID: 'test',
    AWS_SECRET_ACCESS_KEY: 'test',
    AWS_REGION: 'us-east-1',
    AWS_CONFIG_FILE: devNull,
    AWS_SHARED_CREDENTIALS_FILE: devNull,
    AWS_EC2_METADATA_DISABLED: 'true',
    AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
    CDK_S3_FORCE_PATH_STYLE: 'true',
    CDK_DISABLE_CLI_TELEMETRY: 'true',
    CDK_DISABLE_VERSION_CHECK: 'true',
  };
}

export interface Target {
  /** The emulator's URL. */
  readonly endpoint: string;
  /** The built checkout whose app and command run. By default it is this one. */
  readonly root?: string;
  /** Ends a command that is still running. */
  readonly signal?: AbortSignal;
}

/** Runs the CDK's command line on the checkout's app. */
export function cdk(target: Target, ...args: string[]): Promise<string> {
  const command = join(ROOT, 'node_modules/aws-cdk/bin/cdk');
  return runNode(target, [command, ...args, '--no-notices', '--no-ci']);
}

/** Runs the built he-spmv command. */
export function heSpmv(target: Target, ...args: string[]): Promise<string> {
  return runNode(target, ['dist/cli.js', ...args]);
}

/** Returns standard output. Standard error goes to ours. */
async function runNode({ endpoint, root = ROOT, signal }: Target, args: string[]): Promise<string> {
  const child = spawn(process.execPath, args, {
    cwd: root,
    env: emulatorEnvironment(endpoint),
    stdio: ['ignore', 'pipe', 'inherit'],
    signal,
  });
  const [output, [status]] = await Promise.all([text(child.stdout), once(child, 'close')]);
  if (status !== 0) throw new Error(`${args.join(' ')} ended with status ${status}`);
  return output.trim();
}
