import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';

/** Every released commit, oldest first, with its format version. Add to it, and never take from it. */
const COMMITS = [
  ['7f93f80', 1],
  ['329457b', 2],
];

/** A built checkout, reached only by what its package.json offers. */
function checkout(name, root) {
  const manifest = () => JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const entry = (path, condition) => join(root, manifest().exports[path][condition]);
  const bin = () => join(root, manifest().bin['he-spmv']);
  return {
    name,
    root,
    manifest,
    entry,
    bin,
    library: () => import(pathToFileURL(entry('.', 'default')).href),
    command: (cwd, ...args) => run(cwd, [process.execPath, bin(), ...args]),
  };
}

export const TODAY = checkout('today', resolve('.'));

/** They lie inside this checkout, and so find its node_modules. */
export const RELEASES = COMMITS.map(([commit, format]) => ({
  ...checkout(commit, resolve('build/released', commit)),
  format,
}));

/** Resolves to the standard output. The commands installed in `cwd` and here are on the path. */
export async function run(cwd, [command, ...args], env = {}) {
  const bins = [cwd, TODAY.root].map((folder) => join(folder, 'node_modules/.bin'));
  const PATH = [...bins, process.env.PATH].join(delimiter);
  const options = { cwd, env: { ...process.env, PATH, ...env } };
  return (await promisify(execFile)(command, args, options)).stdout;
}

/** Makes `folder` a user's project, with the examples of `release` and `installed` as he-spmv. */
export function project(folder, release, installed) {
  const modules = join(folder, 'node_modules');
  mkdirSync(join(modules, '.bin'), { recursive: true });
  symlinkSync(installed.root, join(modules, 'he-spmv'));
  for (const name of ['aws-cdk-lib', 'constructs', '@types']) {
    symlinkSync(join(TODAY.root, 'node_modules', name), join(modules, name));
  }
  const launcher = `#!/bin/sh\nexec "${process.execPath}" "${installed.bin()}" "$@"`;
  writeFileSync(join(modules, '.bin/he-spmv'), launcher, { mode: 0o755 });
  writeFileSync(join(folder, 'package.json'), '{ "private": true, "type": "module" }');
  cpSync(join(release.root, 'examples'), join(folder, 'examples'), { recursive: true });
  return folder;
}
