import type { Settings } from '../../inputs/read-options.js';
import { toDense, type Vector } from '../../inputs/vector.js';
import type { Lines } from '../text/lines.js';
import { readMarketEntries, readMarketHeader } from './matrix-market.js';
import { sparseBatchOf } from './sparse-batch.js';

/** Reads a Matrix Market file as vectors. What a coordinate file leaves out is zero. */
export async function readMarketVectors(lines: Lines, settings: Settings): Promise<Vector[]> {
  const header = await readMarketHeader(lines);
  const vectorsOf = sparseBatchOf(header.place, header, settings);
  const vectors = vectorsOf(await readMarketEntries(lines, header));
  return header.dense ? vectors.map(toDense) : vectors;
}
