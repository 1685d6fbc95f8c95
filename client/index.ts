/** The library's public API. Whatever is exported here keeps working in every later release. */
export { HeSpmvError, type ErrorCode } from '../shared/errors.js';
export type { Layout, Numbers, Party } from '../shared/he/parameters.js';
export type { Csr, Values } from '../shared/sparse/csr.js';
export type { MatrixInput, MatrixLike, VectorInput } from './inputs/arrays.js';
export type { BatchInput } from './inputs/batch.js';
export type { Progress } from './inputs/options.js';

// Files
export { readMatrix, readVectors, writeVectors } from './files/index.js';
export { readNamedMatrix, readNamedVectors } from './files/index.js';
export type { NamedMatrix, NamedVectors, Reading } from './files/index.js';
export type { ReadMatrixOptions, ReadVectorsOptions, WriteOptions } from './files/index.js';

// All parties on one machine
export { multiply, multiplyBatch, type MultiplyOptions } from './roles/multiply.js';
export type { Stats } from './roles/stats.js';

// The key holder
export { keygen, type KeygenOptions } from './roles/key-holder.js';
export { result, resultBatch } from './roles/results.js';
export type { ResultBatchOptions, ResultOptions, Results } from './roles/results.js';

// The matrix owner
export { inspect, type InspectOptions, type Inspection } from './inspect/inspect.js';
export { inspectPattern, type PatternInspection } from './inspect/pattern.js';
export { publish, type PublishOptions } from './roles/matrix-owner.js';
export { raiseQuota } from './roles/update.js';
export type { RaiseQuotaOptions, ShareOptions, UpdateOptions } from './roles/update.js';

// The vector owner
export { submit, type SubmitOptions } from './roles/vector-owner.js';
export { openMatrix, type OpenMatrix, type OpenMatrixOptions } from './roles/open-matrix.js';

// Jobs
export { listJobs, status, statusBatch } from './jobs/status.js';
export type {
  JobStatus,
  ListJobsOptions,
  StatusBatchOptions,
  VectorStatus,
} from './jobs/status.js';
export { retry, retryBatch, type RetryBatchOptions, type RetryOptions } from './jobs/retry.js';

// Housekeeping
export { list, type ListedKeySet, type ListedMatrix, type Listing } from './housekeeping/list.js';
export { remove, type Removed, type RemoveOptions } from './housekeeping/remove.js';
