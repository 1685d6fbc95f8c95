import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Metafile } from 'esbuild';

export interface Dependency {
  readonly folder: string;
  readonly name: string;
  readonly license: string;
}

/** The licences of the packages and crates whose code dist/ holds, which must travel with it. */
export function licencesOf(bundles: readonly Metafile[], crates: readonly Dependency[]): string {
  const inputs = bundles.flatMap(({ inputs }) => Object.keys(inputs));
  const folders = inputs.flatMap(
    (path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
  );
  const packages = [...new Set(folders)].sort().map((folder): Dependency => {
    const { name, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    return { folder, name, license };
  });
  const packagesByText = new Map<string, string[]>();
  for (const { folder, name, license } of [...packages, ...crates]) {
    const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice)/i.test(file));
    const texts = files.map((file) => readFileSync(join(folder, file), 'utf8').trim());
    const text = texts.join('\n\n') || license;
    packagesByText.set(text, [...(packagesByText.get(text) ?? []), name]);
  }
  return [...packagesByText]
    .map(([text, names]) => `# ${names.join(', ')}\n\n${text}\n`)
    .join('\n');
}
