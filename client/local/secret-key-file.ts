import { access } from 'node:fs/promises';
import { join } from 'node:path';
import { HeSpmvError, systemCode } from '../../shared/errors.js';
import { envelopePieces } from '../../shared/protocol/envelope.js';
import { LIMITS } from '../../shared/protocol/limits.js';
import { option } from '../../shared/spelling.js';
import { makeDirectory, syncDirectory, writeFileAtomic } from './atomic-file.js';
import { fileError } from './file-error.js';
import { readLocalFile } from './local-file.js';

const NAME = 'secret key';

/** Named by its key set, so one directory holds many and a new key never replaces an old one. */
function pathOf(directory: string, keyId: string): string {
  return join(directory, `${keyId}.secret`);
}

export async function writeSecretKey(
  directory: string,
  keyId: string,
  secretKey: Uint8Array,
): Promise<string> {
  const path = pathOf(directory, keyId);
  try {
    makeDirectory(directory, 0o700);
  } catch (error) {
    throw fileError('write', directory, error);
  }
  const pieces = envelopePieces({ name: NAME, keyId }, [secretKey]);
  await writeFileAtomic(path, pieces, { keepExisting: true, mode: 0o600 });
  await syncDirectory(directory);
  return path;
}

export async function readSecretKey(directory: string, keyId: string): Promise<Uint8Array> {
  const path = pathOf(directory, keyId);
  const wrongKey = (fault: string): HeSpmvError =>
    new HeSpmvError(
      'WRONG_KEY',
      `${fault} the secret key of key set ${keyId}; give ${option('keys')} the directory that keygen wrote it to`,
    );
  await access(path).catch((error: unknown) => {
    const missing = systemCode(error) === 'ENOENT' || systemCode(error) === 'ENOTDIR';
    throw missing ? wrongKey(`${directory} does not hold`) : fileError('read', path, error);
  });
  return readLocalFile(path, LIMITS.objectBytes, (binding, parts) => {
    if (binding.name === NAME && binding.keyId === keyId && parts.length === 1) return parts[0];
    throw wrongKey(`${path} is not`);
  });
}
