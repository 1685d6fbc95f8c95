import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/**
 * Installs into the checkout's .venv-NAME, made on first use. Returns its folder of commands.
 * `version` asks for that Python, such as 3.13, in place of python3.
 */
export function pipInstall(
  name: string,
  args: readonly string[],
  env: NodeJS.ProcessEnv = process.env,
  version?: string,
): string {
  const environment = fileURLToPath(new URL(`../.venv-${name}`, import.meta.url));
  const commands = join(environment, 'bin');
  const python = join(commands, 'python');
  // pip comes last, so an environment that has it was made whole.
  if (!existsSync(python) || !existsSync(join(commands, 'pip'))) {
    createEnvironment(environment, version);
  }
  const install = ['install', '--quiet', '--disable-pip-version-check'];
  execFileSync(python, ['-m', 'pip', ...install, ...args], { stdio: 'inherit', env });
  return commands;
}

function createEnvironment(folder: string, version?: string): void {
  const command = `python${version ?? 3}`;
  // pyenv puts every version on the path, but runs only the one that is selected.
  const env = version ? { ...process.env, PYENV_VERSION: version } : process.env;
  const { status } = spawnSync(command, ['-m', 'venv', '--clear', folder], {
    stdio: 'inherit',
    env,
  });
  if (status === 0) return;
  const wanted = version ?? '3';
  throw new Error(
    `this needs ${command} on the path, with its venv module; install it from python.org, or with "uv python install ${wanted}" or "brew install python@${wanted}"`,
  );
}
