/** What the deployment test does to LocalStack beside running he-spmv. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import {
  CreateQueueCommand,
  GetQueueAttributesCommand,
  GetQueueUrlCommand,
  ReceiveMessageCommand,
  SQSClient,
} from '@aws-sdk/client-sqs';
import { expect, vi } from 'vitest';

export const PATIENCE = { timeout: 120_000, interval: 300 };

/** The command behind `npm run localstack`. */
export function startCommand() {
  const args = ['--import', 'tsx', 'scripts/localstack/main.ts', '--port', '0'];
  const child = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'pipe'] });
  const exit = once(child, 'exit');
  let messages = '';
  child.stderr.on('data', (data) => (messages += data));

  /** Resolves to the variables that it tells the user to export. */
  async function ready(): Promise<Record<string, string>> {
    const variables = {};
    for await (const line of createInterface({ input: child.stdout })) {
      for (const [, name, value] of line.matchAll(/(\w+)=(\S+)/g)) variables[name] = value;
      if ('HE_SPMV_STORE' in variables) return variables;
    }
    await exit;
    throw new Error(`the command ended before it was ready:\n${messages}`);
  }
  return {
    ready,
    logFile: (): string => /its log to (.+)/.exec(messages)![1],
    /** Resolves to the exit status. */
    async pressCtrlC(): Promise<number> {
      child.kill('SIGINT');
      return (await exit)[0];
    },
  };
}

/** For the services whose SDK clients this project does not have. LocalStack checks no signature. */
async function call(service: string, path: string, request: RequestInit = {}): Promise<Response> {
  const authorization = `AWS4-HMAC-SHA256 Credential=test/20260101/us-east-1/${service}/aws4_request`;
  const headers = { ...request.headers, authorization, connection: 'close' };
  const reply = await fetch(`${process.env.AWS_ENDPOINT_URL}${path}`, { ...request, headers });
  if (!reply.ok) throw new Error(await reply.text());
  return reply;
}

const query = async (service: string, input: Record<string, string>): Promise<string> =>
  (await call(service, '/', { method: 'POST', body: new URLSearchParams(input) })).text();
const sqs = (): SQSClient => new SQSClient({ useQueueUrlAsEndpoint: false });

/** Subscribes a new queue to the topic that a stack output names. Returns a way to read it empty. */
export async function subscribe(output: string): Promise<() => Promise<string[]>> {
  const stack = await query('cloudformation', { Action: 'DescribeStacks', StackName: 'HeSpmv' });
  const [, TopicArn] = new RegExp(`${output}</OutputKey>\\s*<OutputValue>([^<]+)`).exec(stack)!;

  const { QueueUrl } = await sqs().send(new CreateQueueCommand({ QueueName: 'subscriber' }));
  const { Attributes } = await sqs().send(
    new GetQueueAttributesCommand({ QueueUrl, AttributeNames: ['QueueArn'] }),
  );
  await query('sns', {
    Action: 'Subscribe',
    TopicArn,
    Protocol: 'sqs',
    Endpoint: Attributes!.QueueArn!,
    'Attributes.entry.1.key': 'RawMessageDelivery',
    'Attributes.entry.1.value': 'true',
  });
  return async function read(): Promise<string[]> {
    const { Messages = [] } = await sqs().send(
      new ReceiveMessageCommand({ QueueUrl, MaxNumberOfMessages: 10, VisibilityTimeout: 3600 }),
    );
    return Messages.length === 0 ? [] : [...Messages.map(({ Body }) => Body!), ...(await read())];
  };
}

export async function listFunctions() {
  return (await (await call('lambda', '/2015-03-31/functions')).json()).Functions;
}

async function functionName(step: string): Promise<string> {
  const functions = await listFunctions();
  return functions.find(({ Description }) => Description === `he-spmv: ${step}`).FunctionName;
}

/** Runs `action` while dispatch takes no messages. It gets the URL of dispatch's queue. */
export async function whileDispatchRests<T>(action: (queueUrl: string) => Promise<T>): Promise<T> {
  const mappings = '/2015-03-31/event-source-mappings';
  const listed = await call('lambda', `${mappings}?FunctionName=${await functionName('dispatch')}`);
  const [{ UUID, EventSourceArn }] = (await listed.json()).EventSourceMappings;
  const enable = async (Enabled: boolean): Promise<void> => {
    const path = `${mappings}/${UUID}`;
    await call('lambda', path, { method: 'PUT', body: JSON.stringify({ Enabled }) });
    await vi.waitFor(async () => {
      const { State } = await (await call('lambda', path)).json();
      expect(State).toBe(Enabled ? 'Enabled' : 'Disabled');
    }, PATIENCE);
  };
  const QueueName = EventSourceArn.split(':').at(-1);
  const { QueueUrl } = await sqs().send(new GetQueueUrlCommand({ QueueName }));
  await enable(false);
  try {
    return await action(QueueUrl!);
  } finally {
    await enable(true);
  }
}

/** Receives what is in a queue and leaves it there, as a function that crashes does. */
export async function wasteDelivery(QueueUrl: string): Promise<void> {
  await sqs().send(new ReceiveMessageCommand({ QueueUrl, VisibilityTimeout: 0 }));
}

/** The JSON lines of a function's log. LocalStack always uses the default log group. */
export async function readLog(step: string) {
  const reply = await call('logs', '/', {
    method: 'POST',
    headers: {
      'content-type': 'application/x-amz-json-1.1',
      'x-amz-target': 'Logs_20140328.FilterLogEvents',
    },
    body: JSON.stringify({ logGroupName: `/aws/lambda/${await functionName(step)}` }),
  });
  const { events } = await reply.json();
  return events.flatMap(({ message }) => (message.startsWith('{') ? JSON.parse(message) : []));
}
