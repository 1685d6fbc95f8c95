// Installs the package as a user would, outside the checkout. Needs git and the npm registry.
import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync } from 'node:fs';
import { rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { createIdentity, proxy } from '../aws/support/network.js';
import { serve } from '../aws/support/server.js';
import { marketText } from '../support/files.js';
import { exactProduct, seeded, withRowLengths } from '../support/plain.js';
import { snippets } from '../support/snippets.js';
import { NODE_24 } from '../tools/node24.js';

const home = mkdtempSync(join(tmpdir(), 'he-spmv-install-'));
afterAll(() => rmSync(home, { recursive: true, force: true }));

const HAS_ENGINE = existsSync(`dist/engine/${process.platform}-${process.arch}.node`);

/** With the given Node first on the path. Elsewhere than here, this checkout and Rust are off it. */
async function run(node, cwd, command, ...args) {
  const rest = process.env.PATH.split(delimiter).filter(
    (it) => cwd === '.' || !(it.includes('node_modules') || existsSync(join(it, 'cargo'))),
  );
  const env = { ...process.env, PATH: [dirname(node), ...rest].join(delimiter) };
  delete env.HE_SPMV_ENGINE;
  for (const name of Object.keys(env)) {
    if (/^npm_(package|lifecycle|config_local_prefix)/.test(name)) delete env[name];
  }
  return (await promisify(execFile)(command, args, { cwd, env })).stdout.trim();
}

const repository = join(home, 'repository');
const sources = {};
beforeAll(async () => {
  const here = (...command) => run(process.execPath, '.', ...command);
  const packed = await here('npm', 'pack', '--silent', '--pack-destination', home);
  sources['npm pack'] = join(home, packed.split('\n').at(-1));

  // The working tree, so that changes count before they are committed.
  const files = await here('git', 'ls-files', '--cached', '--others', '--exclude-standard');
  for (const file of files.split('\n').filter(existsSync)) cpSync(file, join(repository, file));
  const git = (...args) => here('git', '-C', repository, ...args);
  await git('init', '--quiet');
  await git('add', '--all');
  await git('-c', 'user.name=test', '-c', 'user.email=test@example.com', 'commit', '-m', 'All');
  sources['a git URL'] = `git+${pathToFileURL(repository)}`;
});

test("the README's first commands work in a fresh clone, with no Rust", async () => {
  const [clone, prefix] = [join(home, 'clone'), join(home, 'global')];
  await run(process.execPath, home, 'git', 'clone', '--quiet', repository, clone);
  mkdirSync(join(prefix, 'lib'), { recursive: true });
  const settings = `export npm_config_prefix="${prefix}" PATH="${prefix}/bin:$PATH"`;
  const script = ['exec 2>&1', settings, ...snippets('README.md', 'sh').slice(0, 2)].join('\n');
  expect(await run(process.execPath, clone, 'sh', '-ec', script)).toMatch(
    /\nhe-spmv: Rust is not installed, [^\n]+ SEAL.*All match the plain product.*\n-20\n290\n-200$/s,
  );
});

// AWS drops old versions of Node in minor releases, and its packages depend on each other by range.
test('the tarball takes no part of the AWS SDK from the registry', async () => {
  const asked = [];
  const registry = await serve((response, { url }) => {
    asked.push(url.pathname);
    response.writeHead(404).end();
  });
  onTestFinished(registry.stop);
  const app = join(home, 'later');
  mkdirSync(app);
  writeFileSync(join(app, 'package.json'), '{ "private": true }');
  const scopes = ['@aws', '@aws-sdk', '@aws-crypto', '@smithy'];
  const settings = scopes.map((scope) => `${scope}:registry=${registry.endpoint}`);
  writeFileSync(join(app, '.npmrc'), [...settings, 'engine-strict=true'].join('\n'));
  await run(process.execPath, app, 'npm', 'install', '--no-audit', sources['npm pack']);
  expect(asked).toEqual([]);
});

/** The version of each package of the SDK, by the lock file of a folder. */
function sdkIn(folder) {
  const { packages } = JSON.parse(readFileSync(join(folder, 'package-lock.json'), 'utf8'));
  return Object.entries(packages)
    .map(([path, entry]) => ({ ...entry, name: path.split('node_modules/').at(-1) }))
    .filter(({ name, dev }) => !dev && /^@(aws|aws-sdk|aws-crypto|smithy)\//.test(name))
    .map(({ name, version, engines }) => ({ name, version, node: engines?.node }));
}

test('the AWS SDK of the lock file supports Node 20', () => {
  const sdk = sdkIn('.');
  expect(sdk.map(({ name }) => name)).toContain('@aws-sdk/client-s3');
  expect(sdk.filter(({ node }) => !/^>=(1\d|20)\.0\.0$/.test(node))).toEqual([]);
});

const random = seeded(1);
const matrix = withRowLengths(Array(3000).fill(40), 3000, random);
const x = random.integers(3000, 1000);
const y = exactProduct(matrix, x).join('\n');

const LIBRARY_USER = `
import { multiply, readMatrix, readVectors, type Stats } from 'he-spmv';
const [x] = await readVectors('x.txt');
let stats: Stats | undefined;
const y = await multiply(await readMatrix('A.mtx'), x, { threads: 2, onStats: (it) => (stats = it) });
console.log(\`\${stats?.threads} threads\\n\${y.join('\\n')}\`);
// @ts-expect-error Types that failed to resolve would accept this.
export const wrong = () => multiply('A.mtx', x);
`;

const { devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const pinned = (...names) => names.map((name) => `${name}@${devDependencies[name]}`);

// From a git URL the package is built, as the fresh clone above is on this Node.
describe.each([
  [process.versions.node.split('.')[0], process.execPath, ['npm pack']],
  ['24', NODE_24, ['npm pack', 'a git URL']],
])('on Node %s', (major, node, origins) => {
  describe.each(origins)('from %s', (source) => {
    const app = join(home, `${major} ${source}`);
    const inApp = (...command) => run(node, app, ...command);
    const install = (...packages) => inApp('npm', 'install', '--no-audit', ...packages);
    const compile = (file) =>
      inApp('npx', 'tsc', '--strict', '--module', 'nodenext', '--target', 'es2022', file);

    beforeAll(async () => {
      mkdirSync(app);
      writeFileSync(join(app, 'package.json'), '{ "private": true, "type": "module" }');
      writeFileSync(join(app, 'A.mtx'), marketText(matrix));
      writeFileSync(join(app, 'x.txt'), x.join('\n'));
      await install(sources[source], ...pinned('typescript', '@types/node'));
      expect(await inApp('node', '--version')).toMatch(`v${major}.`);
    });

    test('the command multiplies on two threads', async () => {
      const args = ['multiply', 'A.mtx', 'x.txt', '--threads', '2', '--stats', 'stats.json'];
      expect(await inApp('node_modules/.bin/he-spmv', ...args)).toBe(y);
      // The tarball carries the engine. From a git URL it is built, and here there is no Rust.
      expect(JSON.parse(readFileSync(join(app, 'stats.json'), 'utf8'))).toMatchObject({
        threads: 2,
        engine: source === 'npm pack' && HAS_ENGINE ? expect.stringMatching(/^native /) : 'seal',
      });
    });

    test('the command reaches a bucket through a proxy, with the SDK of the lock file', async () => {
      expect(sdkIn(app)).toEqual(sdkIn('.'));
      const identity = await createIdentity();
      const written = [];
      const bucket = await serve((response, { url }) => {
        written.push(url.pathname);
        response.end();
      }, identity);
      const gate = await proxy(bucket.endpoint);
      onTestFinished(() => (gate.stop(), bucket.stop()));
      writeFileSync(join(app, 'authority.pem'), identity.cert);
      const keyId = await inApp(
        ...['env', 'AWS_ENDPOINT_URL=https://127.0.0.1:9', 'NODE_EXTRA_CA_CERTS=authority.pem'],
        ...[`https_proxy=http://${gate.host}`, 'no_proxy=', 'NO_PROXY='],
        ...'node_modules/.bin/he-spmv keygen --holder vector --numbers integer'.split(' '),
        ...['--keys', 'keys', '--store', 's3://bucket'],
      );
      expect(written.at(-1)).toMatch(new RegExp(`^/bucket/keys/${keyId}/.`));
    });

    test('the library and its types work without the CDK', async () => {
      expect(existsSync(join(app, 'node_modules/aws-cdk-lib'))).toBe(false);
      writeFileSync(join(app, 'user.ts'), LIBRARY_USER);
      await compile('user.ts');
      expect(await inApp('node', 'user.js')).toBe(`2 threads\n${y}`);
    });

    test("the construct synthesises in a user's app", async () => {
      await install(...pinned('aws-cdk-lib', 'constructs'));
      cpSync('examples/own-stack.ts', join(app, 'own-stack.ts'));
      await compile('own-stack.ts');
      await inApp('env', 'CDK_OUTDIR=cdk.out', 'node', 'own-stack.js');
      const read = (file) => JSON.parse(readFileSync(join(app, 'cdk.out', file), 'utf8'));
      const functions = Object.values(read('PrivateScoring.template.json').Resources).filter(
        ({ Type }) => Type === 'AWS::Lambda::Function',
      );
      expect(functions).toHaveLength(4);
      const { files } = read('PrivateScoring.assets.json');
      const bundles = Object.values(files).filter(({ source }) => source.packaging === 'zip');
      const held = ({ source }) => existsSync(join(app, 'cdk.out', source.path, 'index.mjs'));
      expect(bundles.filter(held)).toHaveLength(4);
    });
  });
});
