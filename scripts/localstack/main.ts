// Starts LocalStack, deploys the stack to it, prints the variables to export, and runs until Ctrl-C.
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { messageOf } from '../../shared/errors.js';
import { deployAndCheck } from '../emulator-deployment.js';
import { startLocalStack } from './server.js';

const stopping = new AbortController();
const stopped = new Promise((resolve) => stopping.signal.addEventListener('abort', resolve));
for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, () => stopping.abort());

const directory = await mkdtemp(join(tmpdir(), 'he-spmv-localstack-'));
try {
  await serve(portOption());
} catch (error) {
  if (!stopping.signal.aborted) {
    console.error(messageOf(error));
    process.exitCode = 1;
  }
} finally {
  await rm(directory, { recursive: true, maxRetries: 3 });
}

function portOption(): number {
  const { port } = parseArgs({ options: { port: { type: 'string', default: '4566' } } }).values;
  if (/^\d+$/.test(port) && Number(port) < 2 ** 16) return Number(port);
  throw new Error(`--port is "${port}"; give a port's number, or 0 for any free one`);
}

async function serve(port: number): Promise<void> {
  console.error('Starting LocalStack. The first start installs it, which takes a minute.');
  const { endpoint, log, ended, stop } = await startLocalStack(port, directory, stopping.signal);
  try {
    console.error(`LocalStack writes its log to ${log}`);
    const store = await deployAndCheck({ endpoint, signal: stopping.signal }, directory);
    console.error('The stack is deployed, and has run one job. Paste this into another shell:\n');
    console.log(
      [
        'unset AWS_PROFILE AWS_SESSION_TOKEN',
        'export AWS_ACCESS_KEY_ID=test AWS_SECRET_ACCESS_KEY=test AWS_REGION=us-east-1',
        `export AWS_ENDPOINT_URL=${endpoint} HE_SPMV_STORE=${store}`,
      ].join('\n'),
    );
    console.error('\nCtrl-C stops LocalStack, and discards all that it holds.');
    await Promise.race([stopped, ended]);
    if (!stopping.signal.aborted) throw new Error('LocalStack has ended by itself');
  } catch (cause) {
    const lastLines = (await readFile(log, 'utf8')).split('\n').slice(-30).join('\n');
    throw new Error(`${messageOf(cause)}\nLocalStack's log ends with:\n${lastLines}`, { cause });
  } finally {
    await stop();
  }
}
