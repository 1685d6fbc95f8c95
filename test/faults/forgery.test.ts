// Digests catch accidents. These objects have valid ones, as faulty software would write them.
import { readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { deflateSync } from 'node:zlib';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { DirectoryStore } from '../../client/hosts/embedded/directory-store.js';
import { publish, result, retry, status } from '../../client/index.js';
import { SealEvaluator } from '../../shared/he/engines/seal/evaluator.js';
import { encodeDocument } from '../../shared/protocol/document.js';
import { decodeEnvelope } from '../../shared/protocol/envelope.js';
import { names, parseRequestName, PREFIX } from '../../shared/protocol/names.js';
import { readKeySet } from '../../shared/protocol/objects.js';
import { parseTask } from '../../shared/protocol/queue.js';
import { makeSample } from '../formats/make-sample.js';
import { filesUnder, freshSamples, openSample } from '../formats/sample.js';
import { cli } from '../support/cli.js';
import { temporaryDirectory } from '../support/files.js';
import { MemoryStore } from './support/memory-store.js';
import { CONTROL_CODES, flipped, refill, refusal, reseal } from './support/spoil.js';

// These tests watch what reaches SEAL. test/engine holds the native engine to the same refusals.
process.env.HE_SPMV_ENGINE = 'seal';

const open = freshSamples('integers', 'reals', 'tiles', 'pairs');
afterEach(() => vi.restoreAllMocks());

/** A fault that is permanent has its own code. One that used up its tries has JOB_FAILED. */
async function expectFailsAtOnce(sample, words, causeCode = 'DAMAGED') {
  // With the ledger gone too, the forgery is what the owner uploaded in the first place.
  sample.remove(PREFIX.partials, PREFIX.results, PREFIX.ledger);
  expect(await sample.retry()).toMatchObject({
    state: 'failed',
    causeCode,
    cause: expect.stringMatching(words),
  });
}

/** Offsets in a ciphertext as SEAL 4 writes it. */
const AT = {
  version: 3,
  compression: 5,
  size: 8,
  level: 16,
  nttForm: 48,
  polynomials: 49,
  scale: 73,
  correctionFactor: 81,
  array: 89,
  words: 105,
};

function withWord(bytes, offset, word) {
  const copy = Buffer.from(bytes);
  copy.writeBigUInt64LE(BigInt(word), offset);
  return copy;
}

/** What SEAL would inflate if it were asked to. */
function compressed(bytes) {
  const whole = Buffer.concat([bytes.subarray(0, 16), deflateSync(bytes.subarray(16))]);
  return withWord(flipped(whole, AT.compression), AT.size, whole.length);
}

describe('SEAL never sees a ciphertext that', () => {
  it.each([
    ['is empty', () => Buffer.alloc(0)],
    ['is text', () => Buffer.from('not a ciphertext at all')],
    ['is compressed', compressed],
    ['claims Zstandard', (bytes) => flipped(bytes, AT.compression, 2)],
    ['has a compressed array inside', (bytes) => flipped(bytes, AT.array + AT.compression)],
    ['is of another SEAL', (bytes) => flipped(bytes, AT.version, 7)],
    ['is cut short', (bytes) => bytes.subarray(0, -8)],
    ['has bytes after it', (bytes) => Buffer.concat([bytes, Buffer.alloc(8)])],
    ['misstates its size', (bytes) => withWord(bytes, AT.size, 2 ** 40)],
    ['is of other parameters', (bytes) => flipped(bytes, AT.level)],
    ['claims the other form', (bytes) => flipped(bytes, AT.nttForm, 1)],
    ['claims three polynomials', (bytes) => withWord(bytes, AT.polynomials, 3)],
    ['has another scale', (bytes) => flipped(bytes, AT.scale + 6, 16)],
    ['has another correction factor', (bytes) => flipped(bytes, AT.correctionFactor, 2)],
    ['claims a vast array', (bytes) => withWord(bytes, AT.words, 2 ** 61)],
  ])('%s', async (_, forge) => {
    const sample = open();
    const load = vi.spyOn(SealEvaluator.prototype, 'read');
    let forged;
    const spoil = (name) =>
      reseal(sample.pathOf(name), ({ parts }) => (forged = parts[0] = forge(parts[0])));
    const expectUnseen = () =>
      expect(load.mock.calls.filter(([, bytes]) => forged.equals(bytes))).toEqual([]);

    spoil(names.resultBlock(sample.jobId, 0));
    expect((await refusal(sample.result)).code).toBe('DAMAGED');
    expectUnseen();
    spoil(names.matrixStack(sample.matrixId, 1, 0));
    await expectFailsAtOnce(sample, /^chunk 1 cannot be computed/);
    expectUnseen();
    expect(load).toHaveBeenCalled();
  });
});

describe('a job fails at once on', () => {
  it('a coefficient past its modulus', async () => {
    const sample = open();
    reseal(sample.pathOf(names.vectorStack(sample.jobId, 0)), ({ parts }) =>
      parts[0].fill(255, AT.words + 8, AT.words + 16),
    );
    await expectFailsAtOnce(sample, /^chunk 0 cannot be computed/);
  });

  it('a ciphertext of all zeros', async () => {
    const sample = open();
    const zero = ({ parts }) => parts[0].fill(0, AT.words + 8);
    // The key holder's ciphertexts end in a seed, so only the other owner's can be all zeros.
    const name =
      sample.holder === 'matrix'
        ? names.vectorStack(sample.jobId, 0)
        : names.matrixStack(sample.matrixId, 0, 0);
    reseal(sample.pathOf(name), zero);
    await expectFailsAtOnce(sample, /^chunk 0 cannot be computed: a ciphertext is not encrypted/);
  });

  it("a key that is not its key set's", async () => {
    const sample = open();
    reseal(
      sample.pathOf(names.key(sample.keyId, 'relinearise')),
      ({ parts }) => (parts[0] = compressed(parts[0])),
    );
    await expectFailsAtOnce(sample, /not this key set's key/);
  });

  it.each([
    [
      'of another key set',
      ({ binding }) => (binding.keyId = 'f'.repeat(64)),
      'MISPLACED',
      /key set/,
    ],
    [
      'for another matrix',
      ({ binding }) => (binding.matrixId = 'f'.repeat(32)),
      'MISPLACED',
      /matrix/,
    ],
    ['of too few ciphertexts', ({ parts }) => parts.pop(), 'DAMAGED', /1 parts, not 2/],
  ])('a vector %s', async (_, change, code, words) => {
    const sample = open();
    reseal(sample.pathOf(names.vectorStack(sample.jobId, 2)), change);
    await expectFailsAtOnce(sample, words, code);
  });

  it.each([
    ['wider than the slots', 'reals', ([block]) => (block.chunks[0].width = 4), /does not fit/],
    [
      'that ends inside the second row of slots',
      'integers',
      ([block]) => (block.chunks[0].width = 3),
      /does not fit/,
    ],
    ['of reals with a mask', 'reals', ([block]) => (block.masked = true), /does not fit/],
    [
      'too low to go without a mask',
      'integers',
      ([block]) => (block.chunks[1].height = 512),
      /"blocks"/,
    ],
    [
      'that needs a key the set lacks',
      'integers',
      ([, block]) => ((block.height = block.chunks[0].height = 1), (block.chunks[0].width = 2)),
      /lacks the key rotate-1/,
    ],
    [
      'whose tile spans both rows of slots',
      'tiles',
      ([block]) => (block.tile = block.stacks = 4),
      /does not fit/,
    ],
    ['whose tile does not divide its stacks', 'tiles', ([block]) => (block.stacks = 3), /"blocks"/],
    ['of paired integers', 'tiles', ([block]) => (block.paired = true), /does not fit/],
    [
      'paired under keys that cannot',
      'reals',
      ([block]) => (block.paired = true),
      /lacks the key conjugate/,
    ],
    ['that the request does not count', 'integers', (blocks) => blocks.pop(), /its chunks are not/],
  ])('a chunk %s', async (_, kind, change, words) => {
    const sample = open(kind);
    refill(sample.pathOf(names.matrix(sample.matrixId)), ({ blocks }) => change(blocks));
    await expectFailsAtOnce(sample, words);
  });
});

describe('a key set is refused with', () => {
  it.each(['0', '1', '65536', '8193', '40963', '9999999999999999999', '1e9', ''])(
    'the plain modulus "%s", which gives no slots',
    async (plainModulus) => {
      const sample = open();
      const { parameters, holder, layout, keys } = await readKeySet(
        new DirectoryStore(sample.store),
        sample.keyId,
      );
      const fields = { holder, layout, keys, parameters: { ...parameters, plainModulus } };
      const { bytes, digest } = encodeDocument(undefined, fields);
      const store = new MemoryStore();
      await store.put(names.keySet(digest), bytes);
      expect((await refusal(() => readKeySet(store, digest))).message).toMatch(/field "parameters/);
    },
  );
});

it.each(['integers', 'reals'])(
  'gives no %s under another secret key in the right file',
  async (kind) => {
    const directory = temporaryDirectory();
    await makeSample(kind, directory);
    // Nothing has decrypted under this key id yet, so no warm decryptor stands in for the file.
    const sample = openSample(directory);
    const other = decodeEnvelope(readFileSync(open(kind).secretKey), 'another key');
    reseal(sample.secretKey, ({ parts }) => (parts[0] = other.parts[0]));
    expect((await refusal(sample.result)).code).toBe('BAD_RESULT');
  },
);

it.each(['integers', 'reals', 'tiles'])(
  'withholds %s whose copies of a sum differ',
  async (kind) => {
    const sample = open(kind);
    // (0, c) decrypts to c times the secret key, with noise to spare.
    const c = kind === 'reals' ? 2n ** 48n : 1n;
    reseal(sample.pathOf(names.resultBlock(sample.jobId, 0)), ({ parts: [first] }) => {
      const words = (first.length - AT.words - 8) / 8;
      for (let at = 0; at < words; at++) {
        first.writeBigUInt64LE(at < words / 2 ? 0n : c, AT.words + 8 + 8 * at);
      }
    });
    expect(await refusal(sample.result)).toMatchObject({
      code: 'BAD_RESULT',
      message: expect.stringContaining('make new keys'),
    });
  },
);

describe('an id', () => {
  const escapes = (id) => [
    '',
    '..',
    `../${id}`,
    `${id}/..`,
    `${id}\n`,
    `/${id}`,
    `${id}\0`,
    '*',
    `..\\${id}`,
  ];

  it('that is not plain digits is refused by every call, and nothing is written', async () => {
    const sample = open();
    const before = filesUnder(sample.directory);
    for (const id of escapes(sample.jobId)) {
      for (const call of [status, retry, result]) {
        expect((await refusal(() => call(id, sample))).code).toBe('BAD_USAGE');
      }
      expect(parseTask({ step: 'aggregate', jobId: id, attempt: 0 })).toBeUndefined();
      expect(parseRequestName(names.request(id))).toBeUndefined();
    }
    for (const keyId of escapes(sample.keyId)) {
      expect((await refusal(() => publish(sample.matrix, { ...sample, keyId }))).code).toBe(
        'BAD_USAGE',
      );
    }
    expect(filesUnder(sample.directory)).toEqual(before);
  });

  it.each(['keyId', 'matrixId'])('in the field %s cannot lead elsewhere', async (field) => {
    const sample = open();
    const detour = `../${field === 'keyId' ? PREFIX.keys : PREFIX.matrices}${sample[field]}`;
    refill(sample.pathOf(names.request(sample.jobId)), (request) => (request[field] = detour));
    await expectFailsAtOnce(sample, new RegExp(`field "${field}"`));
    reseal(sample.pattern, ({ binding }) => (binding[field] = detour));
    expect((await refusal(sample.submit)).message).toMatch(/its ids are not valid/);
  });

  it('cannot lead out of a directory store', async () => {
    const store = new DirectoryStore(open().store);
    for (const name of ['../pattern', 'keys/../../pattern', '/pattern', 'keys//a', '..\\pattern']) {
      for (const call of [
        () => store.get(name, 9),
        () => store.put(name, Buffer.of(0)),
        () => store.has(name),
        () => store.list(`${name}/`),
      ]) {
        expect((await refusal(call)).code).toBe('BAD_USAGE');
      }
    }
  });
});

describe('no control code reaches the terminal', () => {
  const CODES = '\x1b[2J\x9b2J\r\u202e';

  async function expectEscaped(args) {
    const { stdout, stderr } = await cli(args);
    expect((stdout + stderr).replaceAll('\n', '')).not.toMatch(CONTROL_CODES);
    expect(stdout + stderr).toContain('u{1b}[2J');
  }

  it("from a failure's cause", async () => {
    const { jobId, store, remove, pathOf } = open();
    remove(names.done(jobId), names.retries(jobId));
    refill(pathOf(names.failure(jobId, 0)), (failure) => (failure.message = CODES));
    await expectEscaped(['status', '--store', store]);
    await expectEscaped(['status', jobId, '--json', '--store', store]);
  });

  it("from an object's header", async () => {
    const sample = open();
    reseal(
      sample.pathOf(names.resultBlock(sample.jobId, 0)),
      ({ binding }) => (binding.name = CODES),
    );
    expect((await refusal(sample.result)).message).toContain('u{1b}[2J');
  });

  it("from a file's name in a warning", async () => {
    const { directory, keyId, keys, store, pattern } = open();
    const [matrix, named] = [join(directory, 'A.csv'), join(directory, basename(pattern) + CODES)];
    writeFileSync(matrix, 'row,column,value\n0,0,5\n');
    writeFileSync(named, readFileSync(pattern));
    await expectEscaped([
      'publish',
      matrix,
      '--key-id',
      keyId,
      '--keys',
      keys,
      '--store',
      store,
      '--pattern',
      named,
    ]);
  });
});
