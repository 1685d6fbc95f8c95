// One script with every command and flag of a release, run by that release and by today's command.
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { expectClose } from '../support/close.js';
import { RELEASES, TODAY } from './support/releases.js';
import { FILES, SCALE, scriptOf } from './support/script.js';

const home = mkdtempSync(join(tmpdir(), 'he-spmv-released-'));
afterAll(() => rmSync(home, { recursive: true, force: true }));

/** What each step printed, and the files that the script wrote. */
async function play(checkout, { steps }) {
  const cwd = mkdtempSync(join(home, 'script-'));
  for (const [name, text] of Object.entries(FILES)) writeFileSync(join(cwd, name), text);
  const output = {};
  for (const [step, line] of Object.entries(steps)) {
    const args = line.replace(/\$(\w+)/g, (_, name) => output[name].trim()).split(' ');
    output[step] = await checkout.command(cwd, ...args);
  }
  const written = readdirSync(cwd).filter((name) => /\.(json|csv|mtx|svg)$/.test(name));
  for (const name of written) output[name] = readFileSync(join(cwd, name), 'utf8');
  return output;
}

/** The path and type of every value. */
function fieldsOf(value, path = '') {
  if (typeof value !== 'object' || value === null) return [`${path}: ${typeof value}`];
  return Object.entries(value).flatMap(([key, item]) =>
    fieldsOf(item, Array.isArray(value) ? `${path}[]` : `${path}.${key}`),
  );
}

/** Each flag of a help text as "--long", "-s --long" or "--long=choice". */
function flagsOf(help) {
  return help.split(/^ {2}(?=-)/m).flatMap((entry) => {
    const [, short, long] = /^(?:(-\w), )?(--[\w-]+)/.exec(entry) ?? [];
    if (!long) return [];
    const choices = /\(choices:((?:\s+"[^"]+",?)+)/.exec(entry)?.[1].match(/[\w-]+/g) ?? [];
    return [long, ...(short ? [`${short} ${long}`] : []), ...choices.map((it) => `${long}=${it}`)];
  });
}

// The latest script starts with each earlier one, so today's command plays it once for all.
let now;
beforeAll(async () => (now = await play(TODAY, scriptOf(RELEASES.at(-1)))), 600_000);

const helpToday = {};

describe.each(RELEASES)('the command of $name', (release) => {
  const script = scriptOf(release);
  let before;
  beforeAll(async () => (before = await play(release, script)), 600_000);

  test('has no command or flag that is missing from the script or from the help', async () => {
    const overview = await release.command(home, '--help');
    const commands = overview.match(/(?<=^ {2})[a-z]+(?= \[options\])/gm);
    expect(commands).toContain('multiply');
    for (const command of [[], ...commands.map((name) => [name])]) {
      const flagsIn = async (it) => flagsOf(await it.command(home, ...command, '--help'));
      const [listed, listedNow] = await Promise.all([
        flagsIn(release),
        (helpToday[command] ??= flagsIn(TODAY)),
      ]);
      expect(listed).toContain('-h --help');
      expect(listedNow, `${command} --help`).toEqual(expect.arrayContaining(listed));

      const lines = Object.values(script.steps).filter((line) =>
        line.startsWith(command[0] ?? '-'),
      );
      const used = ['--help', ...lines.flatMap((line) => line.split(' '))];
      const unused = listed.filter((flag) => /^--[\w-]+$/.test(flag) && !used.includes(flag));
      expect(unused, `flags of ${command} to add to the script`).toEqual([]);
    }
  });

  test('prints and writes the same answers', () => {
    for (const output of [before, now]) {
      expect(output).toMatchObject(script.exact);
      for (const [name, y] of Object.entries(script.real)) {
        expectClose(JSON.parse(output[name]), y, SCALE);
      }
    }
    const form = (ids) => ids.replace(/[0-9a-f]{32}/g, 'ID');
    for (const name of script.ids) {
      expect(form(before[name]), name).toMatch(/^ID/);
      expect(form(now[name]), name).toBe(form(before[name]));
    }
    expect(now.retry).toMatch(new RegExp(`^${now.job.trim()} +done `));
    expect(now['plan.svg']).toContain('<svg');
  });

  test.each(script.json)('keeps the JSON fields of %s', (name) => {
    const [was, is] = [before, now].map((it) => JSON.parse(it[name]));
    const [fields, fieldsNow] = [was, is].map((it) => fieldsOf(it));
    expect(fields.length).toBeGreaterThan(1);
    expect(fields.filter((field) => !fieldsNow.includes(field))).toEqual([]);
    // A plan may change, but not the matrix that was read.
    for (const field of ['rows', 'columns', 'entries']) expect(is[field], field).toBe(was[field]);
  });

  test.each(['multiply', 'multiply absent.mtx absent.txt', 'status nonsense --store .'])(
    'keeps the exit code of "%s"',
    async (line) => {
      for (const checkout of [release, TODAY]) {
        await expect(checkout.command(home, ...line.split(' '))).rejects.toMatchObject({ code: 2 });
      }
    },
  );
});
