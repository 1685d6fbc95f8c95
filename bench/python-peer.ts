// What bench/python_client.py does, from Node.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { keygen, openMatrix, publish, type Numbers } from 'he-spmv';
import { checkProduct, readProblem } from './problem.js';
import type { Growth, Times } from './python.js';

const [directory, numbers] = process.argv.slice(2) as [string, Numbers];
const [store, keys, pattern] = ['store', 'keys', 'pattern'].map((name) => join(directory, name));
// Random values give some rows a warning about their accuracy.
const options = { store, pattern, threads: 1, onWarning: () => {} };

const tell = (line: Growth | Times): void => console.log(JSON.stringify(line));
const memory = (field: string): number =>
  1024 * parseInt(readFileSync('/proc/self/status', 'utf8').split(`${field}:`)[1]);

const keyId = await keygen({ holder: 'vector', numbers, store, keys });
const before = memory('VmRSS');
const problem = readProblem(directory);
await publish(problem, { ...options, keyId });
tell({ caller: memory('VmHWM') - before });

const matrix = await openMatrix({ ...options, keys });
for await (const line of createInterface(process.stdin)) {
  const count = Number(line);
  const results = [];
  const usage = process.cpuUsage();
  const start = performance.now();
  while (results.length < count) results.push(await matrix.multiply(problem.x));
  const wall = performance.now() - start;
  const { user, system } = process.cpuUsage(usage);
  for (const y of results) checkProduct(problem, y, numbers === 'real' ? 1e-11 : 0, 'vector');
  tell({ wall: wall / count, cpu: (user + system) / 1000 / count });
}
await matrix.close();
