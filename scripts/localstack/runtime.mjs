// Lambda's Node runtime, for node_executor.py: a line of JSON in for each invocation, and a line out.
import { resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';

// Standard output carries the answers, so whatever the function prints goes to standard error.
const answer = process.stdout.write.bind(process.stdout);
process.stdout.write = process.stderr.write.bind(process.stderr);

const { env } = process;
const [file, name] = env._HANDLER.split('.');
const { [name]: handler } = await import(pathToFileURL(resolve(`${file}.mjs`)).href);

// The input closes when LocalStack ends, however it ends.
const invocations = createInterface({ input: process.stdin }).on('close', () => process.exit());

for await (const line of invocations) {
  const invocation = JSON.parse(line);
  const deadline = Date.now() + 1000 * Number(env.AWS_LAMBDA_FUNCTION_TIMEOUT);
  const context = {
    awsRequestId: invocation['invoke-id'],
    invokedFunctionArn: invocation['invoked-function-arn'],
    functionName: env.AWS_LAMBDA_FUNCTION_NAME,
    functionVersion: env.AWS_LAMBDA_FUNCTION_VERSION,
    memoryLimitInMB: env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE,
    getRemainingTimeInMillis: () => deadline - Date.now(),
  };
  let reply;
  try {
    reply = { result: await handler(JSON.parse(invocation.payload), context) };
  } catch (error) {
    console.error(error);
    reply = { error: { errorType: error.name, errorMessage: error.message } };
  }
  answer(`${JSON.stringify(reply)}\n`);
}
