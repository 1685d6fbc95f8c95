import { mkdir, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, type Metafile } from 'esbuild';

const ROOT = fileURLToPath(new URL('..', import.meta.url));

/** The functions, and whether each computes on ciphertexts. */
const COMPUTES = { dispatch: false, multiply: true, aggregate: true, 'dead-letter': false };

/** Of Amazon Linux 2023, on which Lambda runs Node. */
export const LAMBDA_GLIBC_MINOR = 34;

/** Bundled CommonJS, SEAL's loader among it, expects these, and an ES module has neither. */
const COMMONJS_GLOBALS = [
  "import { createRequire as createBundleRequire } from 'node:module';",
  'const require = createBundleRequire(import.meta.url), __dirname = import.meta.dirname;',
].join('');

/** Writes <directory>/<function>/index.mjs, with what it loads lazily in files beside it. */
export async function bundleLambdas(directory = join(ROOT, 'dist/lambda')): Promise<Metafile[]> {
  await rm(directory, { recursive: true, force: true });
  const built = await Promise.all(
    Object.entries(COMPUTES).map(([name, computes]) =>
      build({
        absWorkingDir: ROOT,
        entryPoints: { index: `functions/lambda/${name}.ts` },
        outdir: join(directory, name),
        outExtension: { '.js': '.mjs' },
        bundle: true,
        splitting: true,
        minify: true,
        // SEAL's WebAssembly comes as a string, which escapes would make a tenth longer.
        charset: 'utf8',
        platform: 'node',
        target: 'node24',
        format: 'esm',
        // The SDK's ES modules shed their unused commands; its CommonJS build cannot.
        mainFields: ['module', 'main'],
        // By the same rule node-seal would come as its browser build, which no other test runs.
        alias: computes ? { 'node-seal': 'node-seal/throws_wasm_node_umd.js' } : {},
        external: computes ? [] : ['node-seal'],
        banner: { js: COMMONJS_GLOBALS },
        metafile: true,
        logLevel: 'warning',
      }),
    ),
  );
  for (const [name, computes] of Object.entries(COMPUTES)) {
    if (computes) await addEngines(join(directory, name));
  }
  return built.map(({ metafile }) => metafile!);
}

/** Copies the package's engines that Lambda can load. Synthesis picks the one that it deploys. */
async function addEngines(bundle: string): Promise<void> {
  // The bundle finds its engine by the same name as the package does.
  const imports = { '#engine/*': './engine/*' };
  await writeFile(join(bundle, 'package.json'), JSON.stringify({ imports }));
  await mkdir(join(bundle, 'engine'));
  const folder = join(ROOT, 'dist/engine');
  for (const file of await readdir(folder).catch(() => [])) {
    const library = await readFile(join(folder, file));
    if (suitsLambdasGlibc(library)) await writeFile(join(bundle, 'engine', file), library);
  }
}

/** A library names each version of glibc that it needs. One for musl, or not for Linux, names none. */
export function suitsLambdasGlibc(library: Buffer): boolean {
  const needed = [...library.toString('latin1').matchAll(/\0GLIBC_2\.(\d+)/g)];
  return needed.length > 0 && needed.every(([, minor]) => Number(minor) <= LAMBDA_GLIBC_MINOR);
}
