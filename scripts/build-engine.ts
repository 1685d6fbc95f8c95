/** Builds the native engine where Rust is installed. The package works without it, on SEAL. */
import { execFile } from 'node:child_process';
import { copyFile, mkdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import { promisify } from 'node:util';
import { LAMBDA_GLIBC_MINOR } from './bundle-lambdas.js';
import type { Dependency } from './licences.js';

/** By Lambda's name for an architecture. */
const LAMBDA_TARGETS: Partial<Record<string, { platform: string; triple: string }>> = {
  x86_64: { platform: 'linux-x64', triple: 'x86_64-unknown-linux-gnu' },
  arm64: { platform: 'linux-arm64', triple: 'aarch64-unknown-linux-gnu' },
};

/**
 * Writes this machine's engine to dist/engine if it can be built, and Lambda's if an architecture
 * is named. Returns the crates that were compiled into them.
 */
export async function buildEngines(lambda: string | undefined): Promise<Dependency[]> {
  const target = lambda ? LAMBDA_TARGETS[lambda] : undefined;
  if (lambda && !target) {
    throw new Error(`HE_SPMV_LAMBDA must be ${Object.keys(LAMBDA_TARGETS).join(' or ')}`);
  }
  let crates: Dependency[];
  try {
    const library = await compile('build');
    crates = await linkedCrates();
    await install(library, `${process.platform}-${process.arch}`);
  } catch (error) {
    if (target) throw error;
    const cause =
      (error as NodeJS.ErrnoException).code === 'ENOENT'
        ? 'Rust is not installed'
        : 'the Rust build failed (`cargo build --release` in engine/ shows why)';
    console.warn(
      `he-spmv: ${cause}, so there is no native engine. All works on SEAL, more slowly.`,
    );
    return [];
  }
  if (target) {
    const triple = `${target.triple}.2.${LAMBDA_GLIBC_MINOR}`;
    await install(await compile('zigbuild', '--target', triple), target.platform);
  }
  return crates;
}

/** The name is Node's for the system and the processor, so no other platform tries to load it. */
async function install(library: string, platform: string): Promise<void> {
  await mkdir('dist/engine', { recursive: true });
  await copyFile(library, `dist/engine/${platform}.node`);
}

async function linkedCrates(): Promise<Dependency[]> {
  const tree = await cargo('tree', '--edges', 'normal,no-proc-macro', '--prefix', 'none');
  const linked = new Set(tree.split('\n').map((line) => line.split(' ', 2).join(' ')));
  const { packages } = JSON.parse(
    await cargo('metadata', '--format-version', '1', '--filter-platform', await hostTriple()),
  ) as { packages: (Dependency & { version: string; manifest_path: string; source: unknown })[] };
  return packages
    .filter(({ name, version, source }) => source && linked.has(`${name} v${version}`))
    .map(({ name, license, manifest_path }) => ({ name, license, folder: dirname(manifest_path) }));
}

async function hostTriple(): Promise<string> {
  const { stdout } = await promisify(execFile)('cargo', ['--version', '--verbose']);
  return /^host: (.+)/m.exec(stdout)![1];
}

/** Returns the path of the library. */
async function compile(command: string, ...flags: string[]): Promise<string> {
  const output = await cargo(command, '--release', '--message-format', 'json', ...flags);
  const files = output
    .split('\n')
    .filter((line) => line.startsWith('{'))
    .flatMap((line): string[] => JSON.parse(line).filenames ?? []);
  return files.find((file) => /he_spmv_engine\.(so|dylib|dll)$/.test(file))!;
}

async function cargo(...words: string[]): Promise<string> {
  const options = { cwd: 'engine', maxBuffer: 2 ** 26 };
  return (await promisify(execFile)('cargo', [...words, '--locked'], options)).stdout;
}
