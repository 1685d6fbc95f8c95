/** What the two owners share: their key, and the way that slots become stored ciphertexts. */
import { mapBounded, range, TRANSFERS } from '../../shared/concurrency.js';
import { HeSpmvError } from '../../shared/errors.js';
import { isScaled, PUBLIC_KEY, type Party } from '../../shared/he/parameters.js';
import type { EncryptionKey } from '../../shared/he/secret/encrypt.js';
import { count } from '../../shared/plan/cost.js';
import type { Plan } from '../../shared/plan/plan.js';
import { readKey, writeParts, type KeySet } from '../../shared/protocol/objects.js';
import type { Store } from '../../shared/protocol/store.js';
import { identifier, option } from '../../shared/spelling.js';
import { share } from '../hosts/workers.js';
import { progress, startCall, type Call } from '../hosts/call.js';
import { warn, type WarningOptions } from '../inputs/option-names.js';
import type { Progress, WorkOptions } from '../inputs/options.js';
import { readSecretKey } from '../local/secret-key-file.js';
import type { Encoding, Upload } from '../numbers/encoding.js';
import { pricesOf } from '../numbers/planning.js';
import { encodingFor } from '../numbers/select.js';

export interface Owner {
  readonly keySet: KeySet;
  readonly key: EncryptionKey;
  readonly encoding: Encoding;
}

export async function loadOwner(
  party: Party,
  store: Store,
  keySet: KeySet,
  keys: string | undefined,
): Promise<Owner> {
  const { keyId } = keySet;
  requireKeysIfHolder(party, keySet, keys);
  const secretKey = keys === undefined ? undefined : share(await readSecretKey(keys, keyId));
  const publicKey = share(await readKey(store, keySet, PUBLIC_KEY));
  return ownerOf(keySet, publicKey, secretKey);
}

export function requireKeysIfHolder(party: Party, { holder }: KeySet, keys?: string): void {
  if ((holder === party) === (keys !== undefined)) return;
  const wayOut = keys
    ? `leave out ${option('keys')}`
    : `give ${option('keys')} the directory that keygen wrote`;
  throw new HeSpmvError(
    'BAD_USAGE',
    `the ${holder} owner holds the key of this key set; ${wayOut}`,
  );
}

/** The options of `keygen` may be passed on to later calls, but they cannot change the key set. */
export function warnOfOtherKeys(keySet: KeySet, options: WarningOptions): void {
  const { holder, layout, parameters, bounds } = keySet;
  const numbers = isScaled(parameters) ? 'real' : 'integer';
  const made = { holder, layout, numbers, maxRowSum: bounds?.rowSum, maxVector: bounds?.vector };
  for (const [name, value] of Object.entries(made)) {
    const given = (options as Record<string, unknown>)[name] ?? value;
    if (value === undefined || String(given) === value) continue;
    warn(
      options,
      `the option ${identifier(name)} is ignored: keygen made this key set with ${identifier(name)} ${value}`,
    );
  }
}

export function ownerOf(keySet: KeySet, publicKey: Uint8Array, secretKey?: Uint8Array): Owner {
  const { keyId, parameters } = keySet;
  return {
    keySet,
    key: { keyId, parameters, publicKey, secretKey },
    encoding: encodingFor(keySet),
  };
}

export function startMatrixCall(
  store: Store,
  { keySet: { parameters } }: Owner,
  plan: Plan,
  options: WorkOptions,
): Call & Disposable {
  const { matrixCiphertext } = pricesOf({ plan, parameters }, 1);
  return startCall(store, count(plan.blocks).matrixCiphertexts * matrixCiphertext, options);
}

/** Slots per order to a thread: a few milliseconds of work, so that all threads end together. */
const ORDER_SLOTS = 16_384;

/** Encrypts and stores, with a few objects under way so that transfer overlaps encryption. */
export async function uploadAll(
  call: Call,
  { key }: Owner,
  matrixId: string,
  phase: Progress['phase'],
  uploads: readonly Upload[],
): Promise<void> {
  const { store, workers } = call;
  const total = uploads.reduce((sum, upload) => sum + upload.count, 0);
  const advance = progress(call, phase, total);
  const perOrder = ORDER_SLOTS / key.parameters.degree;
  await mapBounded(uploads, Math.max(TRANSFERS, workers.threads), async (upload) => {
    const slots = upload.slots();
    const each = slots.length / upload.count;
    const orders = range(Math.ceil(upload.count / perOrder));
    // Queued all at once, so that objects end one by one and not all together.
    const ciphertexts = await mapBounded(orders, Infinity, async (order) => {
      const first = order * perOrder;
      const count = Math.min(perOrder, upload.count - first);
      const encrypted = await workers.run('encrypt', {
        key,
        slots: workers.portable(slots.subarray(first * each, (first + count) * each)),
        count,
        scaleBits: upload.scaleBits,
        atResultLevel: upload.atResultLevel,
        imaginarySign: upload.imaginarySign,
      });
      advance(count);
      return encrypted;
    });
    await writeParts(store, { name: upload.name, keyId: key.keyId, matrixId }, ciphertexts.flat());
  });
  // The manifest that follows commits the upload.
  call.signal?.throwIfAborted();
}
