import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { DirectoryStore } from '../../client/hosts/embedded/directory-store.js';
import { writeSecretKey } from '../../client/local/secret-key-file.js';
import { temporaryDirectory } from '../support/files.js';

vi.mock('node:fs', async (original) => ({ ...(await original()), mkdirSync: vi.fn() }));

test('a read-only file system is named as the cause', async () => {
  const home = temporaryDirectory();
  // As on Linux: only the folder whose parent exists is refused as read-only.
  vi.mocked(mkdirSync).mockImplementation((path, options) => {
    const code = join(path, '..') === home && !options?.recursive ? 'EROFS' : 'ENOENT';
    throw Object.assign(new Error(code), { code });
  });
  const words = /the file system is read-only/;
  await expect(new DirectoryStore(home).put('a/b/c', Buffer.of(1))).rejects.toThrow(words);
  await expect(writeSecretKey(join(home, 'a/keys'), 'id', Buffer.of(1))).rejects.toThrow(words);
});
