/**
 * A published matrix whose owners all have the same share. To save time, the first owner's
 * ciphertexts are stored again under each other share's names. A function's work is the same.
 */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DirectoryStore } from '../client/hosts/embedded/directory-store.js';
import { keygen, publish, type Numbers, type Values } from '../client/index.js';
import { readPattern, type Pattern } from '../client/local/pattern-file.js';
import { rowNorm } from '../client/numbers/reals.js';
import { commit } from '../client/roles/revisions.js';
import { range } from '../shared/concurrency.js';
import { decodeEnvelope } from '../shared/protocol/envelope.js';
import { readRevision } from '../shared/protocol/ledger.js';
import { LIMITS } from '../shared/protocol/limits.js';
import { folderOf, newId, PREFIX } from '../shared/protocol/names.js';
import { writeParts } from '../shared/protocol/objects.js';
import type { Store } from '../shared/protocol/store.js';
import type { Problem } from './generate.js';
import { checkProduct } from './problem.js';

export interface EqualShares extends Disposable {
  /** For the library's calls. */
  readonly options: { store: string; keys: string; pattern: string; threads: number };
  readonly store: Store;
  readonly pattern: Pattern;
  /** Throws unless y is the product with the sum of all shares. */
  check(y: Values): void;
}

/** Under default keys that the vector owner holds. */
export async function publishEqualShares(
  problem: Problem,
  { numbers, owners, hidePattern }: { numbers: Numbers; owners: number; hidePattern: boolean },
): Promise<EqualShares> {
  const home = mkdtempSync(join(tmpdir(), 'he-spmv-bench-'));
  const [location, keys, path] = ['store', 'keys', 'pattern'].map((name) => join(home, name));
  const keyId = await keygen({ store: location, keys, holder: 'vector', numbers });
  const largestNorm = Math.max(...range(problem.rowCount).map((row) => rowNorm(problem, row)));
  await publish(problem, {
    ...{ store: location, pattern: path, keyId, hidePattern, threads: 1, onWarning: () => {} },
    ...(owners > 1 && { owners, shareBound: Math.ceil(largestNorm) }),
  });
  const store = new DirectoryStore(location, false);
  const pattern = await readPattern(path);
  if (owners > 1) await copyFirstShare(store, pattern, owners);
  return {
    options: { store: location, keys, pattern: path, threads: 1 },
    store,
    pattern,
    check(y) {
      const ofOneShare = Array.from<number | bigint, number>(y, (sum) => Number(sum) / owners);
      checkProduct(problem, ofOneShare, numbers === 'real' ? 1e-11 : 0, 'vector');
    },
    [Symbol.dispose]: () => rmSync(home, { recursive: true, force: true }),
  };
}

async function copyFirstShare(store: Store, pattern: Pattern, owners: number): Promise<void> {
  const { matrixId } = pattern;
  const first = (await readRevision(store, matrixId, 0)).shares![0]!;
  const uploads = range(owners - 1).map(() => newId());
  for (const { name } of await store.list(`${PREFIX.matrices}${folderOf(matrixId, first)}/`)) {
    const { binding, parts } = decodeEnvelope((await store.get(name, LIMITS.objectBytes))!, name);
    for (const upload of uploads) {
      await writeParts(store, { ...binding, name: name.replace(first, upload) }, parts);
    }
  }
  for (const [at, upload] of uploads.entries()) {
    await commit(store, pattern, { upload, share: at + 2 });
  }
}
