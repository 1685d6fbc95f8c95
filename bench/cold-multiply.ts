// One call of multiply in a new process, as in a cold Lambda. Prints its engine and its CPU time.
import { DirectoryStore } from '../client/hosts/embedded/directory-store.js';
import { createEnvironment } from '../functions/environment.js';
import { runTask } from '../functions/run-task.js';
import { engineName } from '../shared/he/engines/choose.js';

export interface ColdCall {
  readonly engine: string;
  readonly cpuMilliseconds: number;
}

const [store, jobId] = process.argv.slice(2);
const environment = createEnvironment(new DirectoryStore(store), { send: async () => undefined });
await runTask({ step: 'multiply', jobId, attempt: 0, chunk: 0 }, environment);
const { user, system } = process.cpuUsage();
const call: ColdCall = { engine: engineName(), cpuMilliseconds: (user + system) / 1000 };
console.log(JSON.stringify(call));
