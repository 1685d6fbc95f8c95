/** Every way in which he-spmv refuses or fails. Programs branch on this, never on a message. */
export type ErrorCode =
  /** An option or argument is missing, malformed, or at odds with another. */
  | 'BAD_USAGE'
  /** A matrix, a vector or their file is malformed, unreadable or of the wrong shape. */
  | 'BAD_INPUT'
  /** The input is past one of the stated limits. */
  | 'LIMIT_EXCEEDED'
  /** The matrix's quota has too few vectors left. */
  | 'QUOTA_EXCEEDED'
  /** A matrix with several owners answers no job until all their shares are published. */
  | 'SHARES_MISSING'
  /** A key set that is needed cannot be removed, and a share that is taken cannot be published. */
  | 'IN_USE'
  /** The values are too large to compute exactly, or past the key set's bounds. */
  | 'OUT_OF_RANGE'
  /** No such key set, matrix, job or bucket. */
  | 'NOT_FOUND'
  /** An object that a job needs was there once and is gone. */
  | 'EXPIRED'
  /** A stored object or file does not match its digest or its format. */
  | 'DAMAGED'
  /** A stored object or file is cut short. */
  | 'TRUNCATED'
  /** An intact object stands in another's place. */
  | 'MISPLACED'
  /** A later release wrote the object or file. */
  | 'NEWER_FORMAT'
  /** The secret key is missing or belongs to another key set. */
  | 'WRONG_KEY'
  /** The pattern file belongs to another matrix. */
  | 'WRONG_PATTERN'
  /** A decrypted result failed its checks, so it is withheld. */
  | 'BAD_RESULT'
  /** The cloud reported the job as failed. */
  | 'JOB_FAILED'
  /** The job has no result yet, or had none within the time limit. */
  | 'NOT_READY'
  /** AWS credentials or a region are missing or invalid. */
  | 'NO_CREDENTIALS'
  /** The store refused the request. */
  | 'ACCESS_DENIED'
  /** A disk, the network or a service failed. The same call may work later. */
  | 'IO_FAILED';

/** The one error class. A message names the place, the fault and the way out. */
export class HeSpmvError extends Error {
  override readonly name = 'HeSpmvError';
  /** Set when the fault lies in a pattern or key file of the user's, not in the store. */
  readonly file?: string;

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: { cause?: unknown; file?: string },
  ) {
    super(printable(message), options);
    this.file = options?.file;
  }
}

/** Escapes control and direction codes, so that text from a file cannot drive a terminal. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu,
    (character) => `\\u{${character.codePointAt(0)!.toString(16)}}`,
  );
}

/** Quotes untrusted text for a message, shortened to fit on a line. */
export function quote(text: string): string {
  return `"${text.length > 70 ? `${text.slice(0, 70)}…` : text}"`;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function isDenied(error: unknown): error is HeSpmvError {
  return error instanceof HeSpmvError && error.code === 'ACCESS_DENIED';
}

/** The `code` of a system error, such as ENOENT. */
export function systemCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}
