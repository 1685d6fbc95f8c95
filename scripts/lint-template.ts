// Synthesises the stack and checks its template with cfn-lint. Warnings fail too.
import { spawnSync } from 'node:child_process';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { cdk, emulatorEnvironment } from './emulator-commands.js';
import { pipInstall } from './python-tool.js';

/** Nothing listens here. Neither tool needs an account, and so neither can look for one. */
const NOWHERE = 'http://127.0.0.1:9';

/** The CDK makes each function depend on its role, which it also refers to. That is harmless. */
const REDUNDANT_DEPENDENCY = 'W3005';

/** These only add to the default template. */
const OPTIONAL_PARTS = ['-c', 'alarmEmail=ops@example.com', '-c', 'resultRetention=30'];

const assembly = await mkdtemp(join(tmpdir(), 'he-spmv-'));
try {
  await cdk({ endpoint: NOWHERE }, 'synth', '--quiet', ...OPTIONAL_PARTS, '--output', assembly);
  const { status } = spawnSync(
    join(pipInstall('cfn-lint', ['cfn-lint==1.64.0']), 'cfn-lint'),
    ['--template', join(assembly, 'HeSpmv.template.json'), '--ignore-checks', REDUNDANT_DEPENDENCY],
    { env: emulatorEnvironment(NOWHERE), stdio: 'inherit' },
  );
  if (status === 0) console.log('cfn-lint found nothing');
  process.exitCode = status ?? 1;
} finally {
  await rm(assembly, { recursive: true });
}
