/** Builds the native engine where Rust is installed. The package works without it, on SEAL. */
import { execFile } from 'node:child_process';
import { copyFile, mkdir, readFile, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { COMPUTES } from './bundle-lambdas.js';
import type { Dependency } from './licences.js';

/** Of Amazon Linux 2023, on which Lambda runs Node. */
const LAMBDA_GLIBC_MINOR = 34;

/** By Lambda's name for an architecture. */
const LAMBDA_TARGETS: Partial<Record<string, { platform: string; triple: string }>> = {
  x86_64: { platform: 'linux-x64', triple: 'x86_64-unknown-linux-gnu' },
  arm64: { platform: 'linux-arm64', triple: 'aarch64-unknown-linux-gnu' },
};

export interface BuiltEngine {
  /** Node's names for the system and the processor, such as linux-x64. */
  readonly platform: string;
  readonly path: string;
}

/** This machine's engine if it can be built, and then Lambda's if an architecture is named. */
export async function buildEngines(lambda: string | undefined): Promise<BuiltEngine[]> {
  const engines: BuiltEngine[] = [];
  try {
    engines.push({ platform: `${process.platform}-${process.arch}`, path: await compile('build') });
  } catch (error) {
    const cause =
      (error as NodeJS.ErrnoException).code === 'ENOENT'
        ? 'Rust is not installed'
        : 'the Rust build failed (`cargo build --release` in engine/ shows why)';
    console.warn(
      `he-spmv: ${cause}, so there is no native engine. All works on SEAL, more slowly.`,
    );
  }
  if (lambda === undefined) return engines;
  const target = LAMBDA_TARGETS[lambda];
  if (!target) throw new Error(`--lambda takes ${Object.keys(LAMBDA_TARGETS).join(' or ')}`);
  const path = await compile('zigbuild', '--target', `${target.triple}.2.${LAMBDA_GLIBC_MINOR}`);
  return [...engines, { platform: target.platform, path }];
}

/** Puts each engine into the package, and into the functions' bundles if Lambda can load it. */
export async function installEngines(engines: readonly BuiltEngine[]): Promise<void> {
  const bundles = Object.entries(COMPUTES).flatMap(([name, computes]) =>
    computes ? join('dist/lambda', name) : [],
  );
  // A bundle finds its engine by the same name as the package does.
  const manifest = JSON.stringify({ imports: { '#engine/*': './engine/*' } });
  for (const bundle of bundles) await writeFile(join(bundle, 'package.json'), manifest);
  for (const { platform, path } of engines) {
    const suitsLambda = platform.startsWith('linux-') && suitsLambdasGlibc(await readFile(path));
    for (const folder of ['dist', ...(suitsLambda ? bundles : [])]) {
      await mkdir(join(folder, 'engine'), { recursive: true });
      await copyFile(path, join(folder, 'engine', `${platform}.node`));
    }
  }
}

/** A library names each version of glibc that it needs. One for musl names none. */
export function suitsLambdasGlibc(library: Buffer): boolean {
  const needed = [...library.toString('latin1').matchAll(/\0GLIBC_2\.(\d+)/g)];
  return needed.length > 0 && needed.every(([, minor]) => Number(minor) <= LAMBDA_GLIBC_MINOR);
}

/** The crates that are compiled into the engine. */
export async function linkedCrates(): Promise<Dependency[]> {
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
