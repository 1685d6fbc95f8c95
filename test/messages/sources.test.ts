/** Reads every message in the source, so that none names what its reader does not have. */
import { readdirSync, readFileSync } from 'node:fs';
import ts from 'typescript';
import { describe, expect, test } from 'vitest';
import { createProgram } from '../../client/cli/program.js';
import * as library from '../../client/index.js';
import { decimalOption, headerOption } from '../../client/inputs/read-options.js';
import { warnOfIdleOptions } from '../../client/inputs/schemas.js';
import { CALLS, identifier, option, spellFor } from '../../shared/spelling.js';

const filesIn = (folder, ending) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith(ending))
    .map((name) => `${folder}/${name}`.replaceAll('\\', '/'));

function nodesOf(file, text = readFileSync(file, 'utf8')) {
  const nodes = [];
  const visit = (node) => void (nodes.push(node), ts.forEachChild(node, visit));
  visit(ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true));
  return nodes;
}

const NODES = ['client', 'functions', 'shared']
  .flatMap((folder) => filesIn(folder, '.ts'))
  .flatMap((file) => nodesOf(file));

const fileOf = (node) => node.getSourceFile().fileName;
const shown = (node) => `${fileOf(node)}: ${node.getText()}`;
const isCallTo = (node, ...names) =>
  ts.isCallExpression(node) && names.includes(node.expression.getText());

const isForPython = (node) => fileOf(node).startsWith('client/cli/python/');

const isForCommand = (node) =>
  (fileOf(node).startsWith('client/cli/') && !isForPython(node)) ||
  !!ts.findAncestor(node, (it) => ts.isPropertyAssignment(it) && it.name.getText() === 'command');

const OTHER_PROGRAMS = /plink2 --score|export-credentials --format/g;

const namesFlag = (node) =>
  (ts.isStringLiteral(node) || ts.isTemplateLiteralToken(node)) &&
  /(?<![\w-])--(?:[a-z]|$)/.test(node.text.replace(OTHER_PROGRAMS, '')) &&
  !isForCommand(node) &&
  fileOf(node) !== 'shared/spelling.ts';

const isSpeltOnImport = (node) =>
  isCallTo(node, 'option', 'identifier', 'callTo', 'byFrontEnd', 'currentFrontEnd') &&
  !ts.findAncestor(node, (it) => ts.isFunctionLike(it) || ts.isClassLike(it));

test('no message outside the command names a flag in plain text', () => {
  expect(NODES.filter(namesFlag).map(shown)).toEqual([]);
  const faulty = "f('use --wait', `${a}; drop --shape`, `pass --${flag}`, 'a -- b', --count)";
  expect(nodesOf('client/a.ts', faulty).filter(namesFlag)).toHaveLength(3);
});

test('nothing is spelt on import, before the front end is known', () => {
  expect(NODES.filter(isSpeltOnImport).map(shown)).toEqual([]);
  const faulty = "const A = `use ${option('wait')}`, b = () => option('wait');";
  expect(nodesOf('client/a.ts', faulty).filter(isSpeltOnImport)).toHaveLength(1);
});

/** Undefined for a value that is worked out at run time. */
function valueOf(node) {
  if (!node) return undefined;
  if (ts.isStringLiteral(node)) return node.text;
  return /^(?:true|false|\d+)$/.test(node.getText()) ? JSON.parse(node.getText()) : undefined;
}

const NAMED = NODES.filter((node) => isCallTo(node, 'option'))
  .map((node) => ({ node, name: valueOf(node.arguments[0]), value: valueOf(node.arguments[1]) }))
  .filter(({ name }) => name !== undefined);
const NAMED_TO_PROGRAMS = NAMED.filter(({ node }) => !isForCommand(node));

describe('what a message names exists', () => {
  test('in the command', () => {
    const { commands } = createProgram();
    const takes = (words, among = commands) => {
      const [flag, value] = words.split(' ');
      return among
        .flatMap(({ options }) => options)
        .some(
          ({ long, required, argChoices }) =>
            long === flag && (!value || (required && (argChoices?.includes(value) ?? true))),
        );
    };
    spellFor('command');
    const ofOneFile = (['matrix', 'vector', undefined] as const).flatMap((own) => [
      headerOption({ own }, true),
      headerOption({ own }, false),
      decimalOption({ own }, 'comma'),
    ]);
    spellFor('library');
    const spelt = NAMED.filter(({ node }) => !isForPython(node)).map(({ name, value }) =>
      option(name, value, 'command'),
    );
    expect(spelt.length).toBeGreaterThan(150);
    expect([...spelt, ...ofOneFile].filter((words) => !takes(words))).toEqual([]);

    for (const { command } of Object.values(CALLS)) {
      const [name, ...flags] = command.split(' ');
      const only = commands.filter((it) => it.name() === name);
      expect(flags.filter((flag) => !takes(flag, only))).toEqual([]);
    }
  });

  test('in the library', () => {
    const isUnknown = (name) => {
      let said = '';
      warnOfIdleOptions('list', { [name]: 0, onWarning: (message) => (said = message) });
      return said.includes('is unknown');
    };
    expect(isUnknown('saveNames')).toBe(true);
    const named = NAMED_TO_PROGRAMS.filter(({ node }) => !isForPython(node));
    expect(named.map(({ name }) => name).filter(isUnknown)).toEqual([]);

    for (const call of Object.values(CALLS)) {
      const [name, ...options] = call.library.match(/\w+/g);
      expect(library).toHaveProperty(name);
      expect(options.filter(isUnknown)).toEqual([]);
    }
  });

  test('in Python', () => {
    const source = filesIn('python/src/he_spmv', '.py')
      .map((file) => readFileSync(file, 'utf8'))
      .join('\n')
      .replace(/"""[^]*?"""/g, '');
    // An argument of a function, or a field of the options that it unpacks.
    const isUnknown = (name) => !new RegExp(`\\b${name}: `).test(source);
    expect(isUnknown('index_base')).toBe(true);
    // Python passes arrays, so no reader of files speaks to it.
    const named = NAMED_TO_PROGRAMS.filter(
      ({ node }) => !/^client\/(?:files\/|inputs\/read-options)/.test(fileOf(node)),
    );
    expect(named.map(({ name }) => identifier(name, 'python')).filter(isUnknown)).toEqual([]);

    const exported = readFileSync('python/src/he_spmv/__init__.py', 'utf8');
    for (const call of Object.values(CALLS)) {
      const [name, ...options] = call.python.match(/\w+/g);
      expect(exported).toContain(`"${name}"`);
      expect(options.filter(isUnknown)).toEqual([]);
    }
  });
});
