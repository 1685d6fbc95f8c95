import { isDenied } from '../../shared/errors.js';
import { decodeDocument, documentInVersion } from '../../shared/protocol/document.js';
import { decodeEnvelope, envelopeInVersion } from '../../shared/protocol/envelope.js';
import { isPermanent } from '../../shared/protocol/faults.js';
import { LIMITS } from '../../shared/protocol/limits.js';
import { matrixSchema } from '../../shared/protocol/manifests.js';
import { names } from '../../shared/protocol/names.js';
import type { Store } from '../../shared/protocol/store.js';

/**
 * The first release's functions know no ledger, and would go on with the first values and no quota.
 * They refuse format version 2. They keep a manifest warm but read every stack for every job, so the
 * first stack gets that version too. Its content stays.
 *
 * In a bucket only an administrator can do this, and only an administrator needs to: the policies of
 * a stack that was not upgraded do not reach the ledger.
 */
export async function shutOutFirstRelease(store: Store, matrixId: string): Promise<void> {
  const [manifestName, stackName] = [names.matrix(matrixId), names.matrixStack(matrixId, 0, 0)];
  // A seal shows that the functions are upgraded, and their jobs must not miss the object even briefly.
  const isSealed = async (): Promise<boolean> =>
    (await store.list(names.seals(matrixId))).length > 0;
  if (!store.replace && (await isSealed()) && (await store.has(stackName))) return;
  try {
    const manifest = await store.get(manifestName, LIMITS.manifestBytes);
    if (!manifest) return;
    decodeDocument(manifest, manifestName, matrixSchema);
    const raised = documentInVersion(manifest, 2);
    if (Buffer.compare(raised, manifest) === 0) return;

    const stack =
      (await store.get(stackName, LIMITS.objectBytes)) ??
      (await store.get(spareOf(stackName), LIMITS.objectBytes));
    if (stack && isIntact(stack)) await replace(store, stackName, envelopeInVersion(stack, 2));
    await store.replace?.(manifestName, raised);
  } catch (error) {
    if (!isDenied(error)) throw error;
  }
}

/** A damaged object must not get a new digest, and is refused as it is. */
function isIntact(envelope: Uint8Array): boolean {
  try {
    return !!decodeEnvelope(envelope, 'a stack');
  } catch (error) {
    if (isPermanent(error)) return false;
    throw error;
  }
}

const spareOf = (name: string): string => `${name}.spare`;

async function replace(store: Store, name: string, bytes: Uint8Array): Promise<void> {
  if (store.replace) return store.replace(name, bytes);
  // If we die after the deletion, the same command again finds this.
  await store.put(spareOf(name), bytes);
  await store.delete(name);
  await store.put(name, bytes);
}
