import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, type Metafile } from 'esbuild';

const ROOT = fileURLToPath(new URL('..', import.meta.url));

/** The functions, and whether each computes on ciphertexts. */
export const COMPUTES = { dispatch: false, multiply: true, aggregate: true, 'dead-letter': false };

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
  return built.map(({ metafile }) => metafile!);
}
