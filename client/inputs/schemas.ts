/**
 * The options of each call. Programs pass one object to several calls, so another call's option is
 * let through in silence, unless the schema lists it as `ignored`: then the caller may well expect
 * it to change the outcome, and gets a warning.
 */
import { closest } from 'fastest-levenshtein';
import { quote } from '../../shared/errors.js';
import { LIMITS } from '../../shared/protocol/limits.js';
import { ID_PATTERN } from '../../shared/protocol/names.js';
import { identifier } from '../../shared/spelling.js';
import { warn } from './option-names.js';
import { STATES } from './options.js';
import { READ_OPTION_NAMES } from './read-options.js';
import { anything, atLeast, callback, checkValues, ignored, oneOf } from './rules.js';
import { required, rule, text, upTo, yesOrNo, type Schema } from './rules.js';

const bound = rule(
  'a whole number of 1 or more',
  (value) => (typeof value === 'bigint' || Number.isInteger(value)) && (value as number) >= 1,
);
const matrixId = rule(
  'the 32 hexadecimal digits that publish printed',
  (value) => typeof value === 'string' && ID_PATTERN.matrix.test(value),
);
/** These have always taken null for false. */
const flag = rule(yesOrNo.expected, (value) => yesOrNo.holds(value ?? false));
const holder = oneOf('matrix', 'vector');
const numbers = oneOf('integer', 'real');
const layout = oneOf('packed', 'paper');
const maxGrowth = atLeast(1);
const quota = upTo(LIMITS.quota);

const ANY_CALL = { signal: anything, onWarning: callback };
const STORE = { ...ANY_CALL, store: required(text) };
const WORK = { ...ANY_CALL, threads: upTo(256), onProgress: callback, strict: yesOrNo };
const WAIT = { wait: anything, timeout: atLeast(0) };
const BOUNDS = { maxRowSum: bound, maxVector: bound };
const MODEL = { transpose: yesOrNo, bias: anything, intercept: yesOrNo };
const PUBLISHED = { hidePattern: yesOrNo, vectorsPerJob: upTo(LIMITS.jobVectors) };
const OWNERS = {
  owners: upTo(LIMITS.owners),
  shareBound: rule(
    'a number above 0',
    (it) => (typeof it === 'bigint' || Number.isFinite(it)) && (it as number) > 0,
  ),
};
const SHARE = { ...OWNERS, share: upTo(LIMITS.owners) };
const NAMES = { matrixNames: anything, rowNames: anything, columnNames: anything };
const BATCH = { vectorNames: anything, intercepts: anything, vectorsIn: oneOf('rows', 'columns') };
const SENDING = { receipt: text, names: anything, tidy: yesOrNo, onSubmitted: callback };
const SELECTION = { receipt: text, ids: anything };
const FILTERS = { matrixId, state: oneOf(...STATES) };
const DRY_RUN = { dryRun: flag };

/** The readers check these themselves, since the commands call them too. */
const FILE: Schema = Object.fromEntries(READ_OPTION_NAMES.map((name) => [name, anything]));
/** These change the matrix that is read from a file, and do nothing to one that is given as arrays. */
const AS_READ = ignored({ undirected: anything, indexBase: anything, dropZeros: anything });

/** Only the matrix owner decides these, and only in `publish`. */
const AS_PUBLISHED = ignored({ ...MODEL, ...SHARE, hidePattern: anything, quota, ...DRY_RUN });

const SUBMIT = { ...AS_PUBLISHED, ...WORK, ...BATCH, ...SENDING };
const RESULT = { ...ignored(MODEL), ...WORK, ...WAIT };
const OPEN = { ...STORE, pattern: required(text), keys: text };
const RETRY = { ...ignored({ ...DRY_RUN, ...FILTERS }), ...STORE, ...WORK, tidy: yesOrNo };

const SCHEMAS = {
  multiply: {
    ...{ ...AS_READ, ...ignored(SHARE), ...WORK, ...MODEL, ...BATCH },
    ...{ layout, numbers, maxGrowth, matrixName: anything, onStats: callback },
  },
  inspect: {
    ...{ ...AS_READ, ...ANY_CALL, ...MODEL, ...PUBLISHED, ...OWNERS, ...BOUNDS },
    ...{ layout, numbers, maxGrowth, holder, matrixName: anything },
  },
  inspectPattern: { ...STORE, store: text },
  keygen: {
    ...{ ...ignored({ ...DRY_RUN, quota }), ...STORE, ...WORK, ...BOUNDS },
    ...{ keys: required(text), holder: required(holder), numbers: required(numbers), layout },
  },
  publish: {
    ...{
      ...AS_READ,
      ...ignored(DRY_RUN),
      ...OPEN,
      ...WORK,
      ...MODEL,
      ...PUBLISHED,
      ...SHARE,
      ...NAMES,
    },
    ...{ keyId: anything, update: flag, quota, maxGrowth, matrixName: anything },
  },
  raiseQuota: { ...ignored(DRY_RUN), ...STORE, pattern: required(text), quota: required(quota) },
  submit: { ...SUBMIT, ...OPEN },
  result: { ...RESULT, ...OPEN, keys: required(text), ...SELECTION },
  openMatrix: {
    ...{ ...AS_PUBLISHED, ...OPEN, ...WORK },
    pattern: required(
      rule("a path, or the file's bytes", (it) => text.holds(it) || it instanceof Uint8Array),
    ),
  },
  'matrix.multiply': {
    ...{ ...AS_PUBLISHED, ...ignored({ receipt: text }) },
    ...{ ...WORK, ...BATCH, timeout: WAIT.timeout },
  },
  'matrix.submit': SUBMIT,
  'matrix.result': { ...RESULT, ...SELECTION },
  status: { ...STORE, ...FILTERS, ...SELECTION },
  retry: { ...RETRY, ...SELECTION },
  list: STORE,
  remove: {
    ...{ ...ignored(FILTERS), ...STORE, ...DRY_RUN, ended: flag, abandoned: flag },
    olderThan: { ...atLeast(0), expected: 'a number of seconds, 0 or more' },
  },
  readMatrix: { ...ignored(MODEL), ...ANY_CALL, ...FILE },
  readVectors: { ...ANY_CALL, ...FILE },
} satisfies Record<string, Schema>;

type CallName = keyof typeof SCHEMAS;

/** Makes it a type error for an option to be in a call's interface and not in its schema. */
type Covered<Name extends CallName, Options> = Options &
  Record<Exclude<keyof Options, keyof (typeof SCHEMAS)[Name]>, never>;

const ALL: [string, Schema][] = Object.entries(SCHEMAS);
const KNOWN = [...new Set(ALL.flatMap(([, schema]) => Object.keys(schema)))];

export function checkOptions<Name extends CallName, Options extends object>(
  call: Name,
  options: Covered<Name, Options>,
): void {
  warnOfIdleOptions(call, options);
  checkValues(SCHEMAS[call], options);
}

/** An error would break programs that have always passed such an option. */
export function warnOfIdleOptions(call: CallName, options: object | undefined): void {
  const schema: Schema = SCHEMAS[call];
  for (const [name, value] of Object.entries(options ?? {})) {
    if (value !== undefined && !KNOWN.includes(name)) {
      const nearest = identifier(closest(name, KNOWN));
      warn(
        options,
        `the option ${quote(name)} is unknown and has no effect; the nearest is ${nearest}`,
      );
    } else if (value && schema[name]?.ignored) {
      const takers = ALL.flatMap(([other, it]) =>
        it[name] && !it[name].ignored ? identifier(other) : [],
      );
      warn(
        options,
        `${identifier(call)} ignores the option ${identifier(name)}, which is for ${takers.join(', ')}`,
      );
    }
  }
}
