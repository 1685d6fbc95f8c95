export type { ReadMatrixOptions, ReadVectorsOptions } from '../inputs/read-options.js';
export { readMatrix, readMatrixFile, readNamedMatrix } from './read-matrix.js';
export {
  namesInVectorFile,
  readNamedVectors,
  readVectorFile,
  readVectors,
} from './read-vectors.js';
export type { NamedMatrix, NamedVectors, Reading } from './tables/reading.js';
export { checkOutput, formatVectors, writeVectors, type WriteOptions } from './write.js';
