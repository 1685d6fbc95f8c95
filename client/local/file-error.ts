import { HeSpmvError, messageOf, systemCode } from '../../shared/errors.js';

const USER_FAULTS: Record<string, string> = {
  ENOENT: 'no such file or directory',
  ENOTDIR: 'a part of the path is not a directory',
  EEXIST: 'a part of the path is not a directory',
  EISDIR: 'it is a directory',
  EACCES: 'permission denied',
  EROFS: 'the file system is read-only',
  ENAMETOOLONG: 'the name is too long',
};

/** Puts a file-system error in plain words, and keeps ours. A path that cannot work is bad usage. */
export function fileError(
  action: 'read' | 'write' | 'delete',
  path: string,
  cause: unknown,
): HeSpmvError {
  if (cause instanceof HeSpmvError) return cause;
  const code = systemCode(cause) ?? '';
  const fault = USER_FAULTS[code];
  const reason =
    fault ?? (isDiskFull(cause) ? 'the disk is full; free some space' : messageOf(cause));
  return new HeSpmvError(fault ? 'BAD_USAGE' : 'IO_FAILED', `cannot ${action} ${path}: ${reason}`, {
    cause,
  });
}

/** For a system's error, or for ours that it has caused. */
export function isDiskFull(error: unknown): boolean {
  const code = systemCode(error instanceof HeSpmvError ? error.cause : error);
  return code === 'ENOSPC' || code === 'EDQUOT';
}
