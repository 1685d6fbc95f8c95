/** LocalStack from PyPI, on loopback and without Docker. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { NODE_24 } from '../../test/tools/node24.js';
import { pipInstall } from '../python-tool.js';

const here = (name: string): string => fileURLToPath(new URL(name, import.meta.url));

const START_SECONDS = 240;

export interface LocalStack {
  readonly endpoint: string;
  /** The file that takes LocalStack's own output. */
  readonly log: string;
  /** Resolves when LocalStack has ended, for whatever reason. */
  readonly ended: Promise<unknown>;
  /** Ends LocalStack and its functions. Nothing that it stored is kept. */
  stop(): Promise<void>;
}

/** Installs LocalStack on first use. Its files go into `directory`, and port 0 takes any free one. */
export async function startLocalStack(
  port: number,
  directory: string,
  signal: AbortSignal,
): Promise<LocalStack> {
  const address = `127.0.0.1:${await freePort(port)}`;
  const pinned = ['--no-deps', '--no-compile', '--requirement', here('requirements.txt')];
  const python = join(pipInstall('localstack', pinned, process.env, '3.13'), 'python');

  const log = join(directory, 'localstack.log');
  const output = openSync(log, 'a');
  const server = spawn(python, ['-u', here('serve.py')], {
    cwd: directory,
    env: settings(address, directory),
    stdio: ['pipe', output, output],
    // It leads a process group, which it ends as a whole when its input closes.
    detached: true,
  });
  closeSync(output);
  const ended = once(server, 'exit');
  const stop = async (): Promise<void> => {
    server.stdin!.destroy();
    await ended;
  };

  const deadline = Date.now() + 1000 * START_SECONDS;
  while (!/^Ready\.$/m.test(readFileSync(log, 'utf8'))) {
    const hasEnded = (server.exitCode ?? server.signalCode) !== null;
    if (hasEnded || signal.aborted || Date.now() > deadline) {
      await stop();
      throw new Error(`LocalStack did not start. It said:\n${readFileSync(log, 'utf8')}`);
    }
    await sleep(200);
  }
  return { endpoint: `http://${address}`, log, ended, stop };
}

/** LocalStack takes dozens of common names as settings, so it inherits none of the shell's. */
function settings(address: string, directory: string): NodeJS.ProcessEnv {
  return {
    PATH: process.env.PATH,
    HOME: directory,
    TMPDIR: directory,
    FILESYSTEM_ROOT: directory,

    GATEWAY_LISTEN: address,
    LOCALSTACK_HOST: address,
    GATEWAY_SERVER: 'hypercorn',
    SQS_ENDPOINT_STRATEGY: 'path',

    // No DNS server, telemetry or downloads.
    DNS_ADDRESS: '0',
    DISABLE_EVENTS: '1',
    SKIP_SSL_CERT_DOWNLOAD: '1',
    AWS_EC2_METADATA_DISABLED: 'true',

    // No Docker, even where there is one.
    OVERRIDE_IN_DOCKER: '0',
    DOCKER_HOST: `unix://${directory}/no-docker`,
    LAMBDA_RUNTIME_EXECUTOR: 'node',
    NODE_EXECUTOR_COMMAND: NODE_24,

    // By default a queue that has been empty is polled only every 10 seconds.
    LAMBDA_EVENT_SOURCE_MAPPING_POLL_INTERVAL_SEC: '0.05',
    LAMBDA_EVENT_SOURCE_MAPPING_MAX_BACKOFF_ON_EMPTY_POLL_SEC: '1',
    SQS_DISABLE_CLOUDWATCH_METRICS: '1',
  };
}

async function freePort(wanted: number): Promise<number> {
  const probe = createServer().listen(wanted, '127.0.0.1');
  await once(probe, 'listening').catch(({ code }: NodeJS.ErrnoException) => {
    throw new Error(
      `cannot listen on port ${wanted} (${code}); stop what is using it, or run npm run localstack -- --port 0`,
    );
  });
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return port;
}
