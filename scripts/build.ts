// Builds dist/: the library, the command, the threads' entry, the construct, types, the Lambdas and
// the native engine. With HE_SPMV_LAMBDA=x86_64 or arm64, that is also cross-compiled for Lambda.
import { execFile } from 'node:child_process';
import { rm, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { promisify } from 'node:util';
import { build, type Plugin } from 'esbuild';
import { buildEngines } from './build-engine.js';
import { bundleLambdas } from './bundle-lambdas.js';
import { licencesOf } from './licences.js';

const require = createRequire(import.meta.url);
const { dependencies, peerDependencies } = require('../package.json');

/** Every process and thread loads zod, and its many files cost more than all of ours. */
const external = Object.keys({ ...dependencies, ...peerDependencies }).filter((it) => it !== 'zod');

/** An import would first scan node-seal's 1.5 MB of CommonJS for exports, in every thread. */
const requireSeal: Plugin = {
  name: 'require-seal',
  setup(bundler) {
    bundler.onResolve({ filter: /^node-seal$/ }, () => ({ path: 'seal', namespace: 'required' }));
    bundler.onLoad({ filter: /^seal$/, namespace: 'required' }, () => ({
      contents: `import { createRequire } from 'node:module';
        export default createRequire(import.meta.url)('node-seal');`,
    }));
  },
};

await rm('dist', { recursive: true, force: true });
const tsc = [require.resolve('typescript/bin/tsc'), '--project', 'tsconfig.build.json'];
const engines = buildEngines(process.env.HE_SPMV_LAMBDA);
const [crates, lambdas, { metafile }] = await Promise.all([
  engines,
  engines.then(() => bundleLambdas()),
  build({
    entryPoints: {
      index: 'client/index.ts',
      cli: 'client/cli/main.ts',
      work: 'client/hosts/embedded/work.ts',
      cdk: 'infra/index.ts',
    },
    outdir: 'dist',
    chunkNames: 'chunks/[name]-[hash]',
    bundle: true,
    splitting: true,
    external,
    plugins: [requireSeal],
    platform: 'node',
    target: 'node20',
    format: 'esm',
    metafile: true,
    logLevel: 'warning',
  }),
  promisify(execFile)(process.execPath, tsc),
]);
await writeFile('dist/THIRD-PARTY-LICENSES.txt', licencesOf([...lambdas, metafile], crates));
