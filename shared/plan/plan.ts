import type { SparsePattern } from '../sparse/csr.js';

/**
 * The work of one multiply call. A ciphertext holds `width` CSSC columns of `height` lanes, column
 * after column, and a stack is `depth` such ciphertexts.
 */
export interface Chunk {
  readonly height: number;
  readonly width: number;
  readonly depth: number;
}

/** Chunks whose partials add up to the same rows. Each continues where the last one's columns end. */
export interface Block {
  /** Lanes. No chunk is higher. */
  readonly height: number;
  /** Matrix stacks per vector stack, hence rows per lane. */
  readonly stacks: number;
  /** Whether totalSum leaves unfinished sums past a chunk's height, which a mask must clear. */
  readonly masked: boolean;
  /** Stacks that fold into one sum, if more than one. See tile.ts. */
  readonly tile?: number;
  /** The tile spans both rows of integer slots. */
  readonly swapped?: true;
  /** Each ciphertext holds `width` more columns, in the imaginary halves of its slots. */
  readonly paired?: true;
  readonly chunks: readonly Chunk[];
}

/** Where every entry goes. The cloud receives the blocks alone. */
export interface Plan {
  readonly rowCount: number;
  readonly entryCount: number;
  readonly blocks: readonly Block[];
  /** Each row lists the entries of x that one lane gathers. Without sharing it is A's pattern. */
  readonly gathers: SparsePattern;
  /** By block, then lane: its row of `gathers`, or NONE. */
  readonly gatherMap: Int32Array;
  /** By block, then stack, then lane: its row of A and y, or NONE. Empty rows appear nowhere. */
  readonly rowMap: Int32Array;
  /**
   * The most vectors in one job, if more than one. Each lane of the maps then stands for `copiesOf`
   * lanes of its block, side by side: one for each vector.
   */
  readonly vectorsPerJob?: number;
  /** The last column is a bias, and x gets a 1 there. */
  readonly biased?: true;
  /** The last column before any bias holds ones, and x gets its intercept there. */
  readonly intercept?: true;
  /** Set if the matrix is the sum of several owners' shares, which all have this plan. */
  readonly shares?: Shares;
}

export interface Shares {
  readonly owners: number;
  /** The most that a row's magnitudes add up to in any one share, in decimal. */
  readonly bound: string;
}

export const NONE = -1;

export interface PlacedBlock extends Block {
  readonly index: number;
  /** Lanes, and lanes times stacks, in the blocks before it. */
  readonly firstLane: number;
  readonly firstRow: number;
  readonly chunks: readonly PlacedChunk[];
}

export interface PlacedChunk extends Chunk {
  /** Counted through the whole matrix. */
  readonly index: number;
  readonly firstColumn: number;
  readonly block: PlacedBlock;
}

/** Works out the offsets that the order of blocks and chunks implies. */
export function place(blocks: readonly Block[]): { blocks: PlacedBlock[]; chunks: PlacedChunk[] } {
  const all: PlacedChunk[] = [];
  let [firstLane, firstRow] = [0, 0];
  const placed = blocks.map((source, index) => {
    const chunks: PlacedChunk[] = [];
    const block = { ...source, index, firstLane, firstRow, chunks };
    let firstColumn = 0;
    for (const shape of source.chunks) {
      const chunk = { ...shape, index: all.length, firstColumn, block };
      chunks.push(chunk);
      all.push(chunk);
      firstColumn += columnsOf(shape, source);
    }
    firstLane += source.height;
    firstRow += source.height * source.stacks;
    return block;
  });
  return { blocks: placed, chunks: all };
}

export function columnsOf({ width, depth }: Chunk, { paired }: Pick<Block, 'paired'>): number {
  return width * depth * (paired ? 2 : 1);
}

/** The ciphertexts in one stack of a block, through all its chunks. */
export function depthOf({ chunks }: Block): number {
  return chunks.reduce((sum, chunk) => sum + chunk.depth, 0);
}

/** The ciphertexts that a block's stacks fold into. */
export function sumsOf({ stacks, tile = 1 }: Block): number {
  return stacks / tile;
}

/** Heights are powers of two, so the copies past `vectorsPerJob` are padding. */
export function copiesOf({ vectorsPerJob = 1 }: Pick<Plan, 'vectorsPerJob'>): number {
  return 2 ** Math.ceil(Math.log2(vectorsPerJob));
}

/** The length of x. */
export function columnCountOf(plan: Plan): number {
  return plan.gathers.columnCount - addedColumns(plan);
}

/** The columns for an intercept and a bias, which have an entry in every row. */
export function addedColumns({ biased, intercept }: Pick<Plan, 'biased' | 'intercept'>): number {
  return (biased ? 1 : 0) + (intercept ? 1 : 0);
}

/** A block's gathers, by lane. */
export function lanesOf(plan: Plan, { firstLane, height }: PlacedBlock): Int32Array {
  const copies = copiesOf(plan);
  return plan.gatherMap.subarray(firstLane / copies, (firstLane + height) / copies);
}

/** The rows of one sum of a block, in the order of its first slots. The other slots repeat them. */
export function rowsOf(plan: Plan, block: PlacedBlock, sum: number): Int32Array {
  const [copies, size] = [copiesOf(plan), block.height * (block.tile ?? 1)];
  const start = block.firstRow + sum * size;
  return plan.rowMap.subarray(start / copies, (start + size) / copies);
}

/** By row of A: its gather, or NONE. */
export function gathersByRow(plan: Plan): Int32Array {
  const gatherOf = new Int32Array(plan.rowCount).fill(NONE);
  for (const block of place(plan.blocks).blocks) {
    const lanes = lanesOf(plan, block);
    for (let sum = 0; sum < sumsOf(block); sum++) {
      rowsOf(plan, block, sum).forEach((row, at) => {
        if (row !== NONE) gatherOf[row] = lanes[at % lanes.length];
      });
    }
  }
  return gatherOf;
}

/** All of a plan that grows with the matrix, in the pattern file's order. */
export function indexArrays({ gathers, gatherMap, rowMap }: Plan): (Uint32Array | Int32Array)[] {
  return [gathers.rowPointers, gathers.columnIndices, gatherMap, rowMap];
}
