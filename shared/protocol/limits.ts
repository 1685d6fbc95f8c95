const MIB = 2 ** 20;

/**
 * Input past a limit is refused before anything is allocated for it. The paper's largest matrices
 * have 14 million entries and 262,144 columns; every limit leaves more than ten times that.
 */
export const LIMITS = {
  rows: 2 ** 26,
  columns: 2 ** 26,
  /** Keeps a pattern file, at 4 bytes per entry and 12 per row, under Node's 2 GiB for one read. */
  entries: 2 ** 28,
  /** Keeps the fan-in's group markers within one page of an S3 listing. */
  chunks: 250_000,
  /** Vectors in one call. */
  batchVectors: 100_000,
  /** Vectors in one job: the fewest slots that a ciphertext has. */
  jobVectors: 4096,
  /** Shares that are added to make one matrix. */
  owners: 64,
  /** Vectors in a quota. A ticket is drawn with 48 bits of a digest. */
  quota: 2 ** 40,
  /** One line of a text file. A JSON file may be a single line of any length. */
  lineBytes: 16 * MIB,
  /** A matrix or vector file, after decompression. */
  fileBytes: 32 * 1024 * MIB,
  /** A matrix's manifest, which lists every chunk. */
  manifestBytes: 16 * MIB,
  /** Any other JSON document. The largest, a key set's manifest, takes under 2 KiB. */
  documentBytes: 64 * 1024,
  /** Any other object in a store. */
  objectBytes: 64 * MIB,
  patternBytes: 2047 * MIB,
} as const;

/** Deliveries of a message before it becomes a dead letter. AWS advises at least 5 for Lambda. */
export const MAX_DELIVERIES = 5;
