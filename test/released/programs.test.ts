// Programs written against a release, with today's package installed in its place.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import ts from 'typescript';
import { describe, expect, test } from 'vitest';
import { expectClose } from '../support/close.js';
import { temporaryDirectory } from '../support/files.js';
import { snippets } from '../support/snippets.js';
import { project, RELEASES, run, TODAY } from './support/releases.js';
import { typeChanges } from './support/type-changes.js';

/** (The largest 1-norm) × max|x|, for the snippets that compute with reals. */
const SCALES = { 'sh block 1 of docs/usage.md': 11 * 4, 'js block 1 of docs/usage.md': 3e24 };

/** What an earlier release has word for word is run once, for that release. */
const seen = new Set();
const isNew = (text) => !seen.has(text) && seen.add(text);

const COMPILER_OPTIONS = {
  strict: true,
  module: ts.ModuleKind.NodeNext,
  target: ts.ScriptTarget.ES2023,
  types: ['node'],
};

// The CDK's declarations take long to parse, so all releases share them.
const host = ts.createCompilerHost(COMPILER_OPTIONS);
const [parse, parsed] = [host.getSourceFile, {}];
host.getSourceFile = (path, ...rest) => (parsed[path] ??= parse(path, ...rest));

describe.each(RELEASES)('written for $name', (release) => {
  const upgraded = () => project(temporaryDirectory(), release, TODAY);
  const examples = readdirSync(join(release.root, 'examples')).filter((it) => it.endsWith('.ts'));
  const { exports } = release.manifest();
  const modules = Object.keys(exports).filter((path) => exports[path].types);

  test('every export is there', async () => {
    expect(Object.keys(TODAY.manifest().exports)).toEqual(
      expect.arrayContaining(Object.keys(exports)),
    );
    for (const path of modules) {
      const [before, now] = await Promise.all(
        [release, TODAY].map((it) => import(pathToFileURL(it.entry(path, 'default')).href)),
      );
      expect(Object.keys(before)).not.toEqual([]);
      expect(Object.keys(before).filter((it) => typeof now[it] !== typeof before[it])).toEqual([]);
    }
  });

  test('every type holds, and the examples compile', () => {
    const folder = upgraded();
    const sources = examples.map((name) => join(folder, 'examples', name));
    const pairs = modules.map((path) => [release, TODAY].map((it) => it.entry(path, 'types')));
    const program = ts.createProgram([...sources, ...pairs.flat()], COMPILER_OPTIONS, host);
    const errors = [...sources, ...pairs.flat()]
      .flatMap((file) => program.getSemanticDiagnostics(program.getSourceFile(file)))
      .map((it) => `${it.file.fileName}: ${ts.flattenDiagnosticMessageText(it.messageText, ' ')}`);
    const changes = pairs.flatMap(([before, now]) => typeChanges(program, before, now));
    expect([...errors, ...changes]).toEqual([]);
  });

  // construct.test.ts runs own-stack.ts.
  const runnable = examples.filter(
    (name) =>
      name !== 'own-stack.ts' && isNew(readFileSync(join(release.root, 'examples', name), 'utf8')),
  );
  test.each(runnable)('%s runs', async (name) => {
    expect(await run(upgraded(), ['tsx', `examples/${name}`])).toContain(
      'All match the plain product',
    );
  });

  const INTERPRETERS = { sh: ['sh', '-ec'], js: [process.execPath, '--input-type=module', '-e'] };
  // Installing is left out, and so is the wording of reports, which are for people.
  const blocks = ['README.md', 'docs/usage.md'].flatMap((page) =>
    Object.keys(INTERPRETERS).flatMap((language) =>
      snippets(join(release.root, page), language)
        .filter((text) => !text.startsWith('npm '))
        .map((text, index) => [`${language} block ${index + 1} of ${page}`, language, text])
        .filter(([, , text]) => isNew(text)),
    ),
  );

  test.each(blocks)('%s prints the same numbers', async (name, language, text) => {
    const [before, now] = await Promise.all(
      [release, TODAY].map(async (installed) => {
        const folder = project(temporaryDirectory(), release, installed);
        const printed = await run(folder, [...INTERPRETERS[language], text]);
        expect(printed).not.toBe('');
        const lines = printed.replace(/\b[0-9a-f]{32}\b/g, 'ID').split('\n');
        return lines.filter((line) => /^(ID|[-+\d.e, ]+)$/.test(line)).join('\n');
      }),
    );
    expect(name in SCALES, 'whether it needs a scale').toBe(/\breal\b/.test(text));
    // Each side may be off by the stated accuracy.
    if (name in SCALES) expectClose(now, before, 2 * SCALES[name]);
    else expect(now).toBe(before);
  });
});
