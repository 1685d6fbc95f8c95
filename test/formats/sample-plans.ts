/**
 * The smallest products that use every feature of the formats. Plans and parameters are written out,
 * since the formats hold them as data and the planners would not cut so few entries into chunks.
 */
import { REAL_PARAMETERS } from '../../shared/he/parameters.js';
import { NONE } from '../../shared/plan/plan.js';

const bounds = { rowSum: '128', vector: '128' };
const smallRing = { degree: 4096, plainModulus: '40961', resultLimbs: 1 };

/** A lane gathers `columns` of x for one row in each stack. A matrix is a list of {column: value}. */
export const SAMPLES = {
  integers: {
    keySet: {
      holder: 'matrix',
      layout: 'packed',
      parameters: { scheme: 'bgv', moduli: [60, 49], ...smallRing },
      bounds,
    },
    rows: [
      { 0: 3, 1: -14, 2: 15, 4: -9, 5: 26 },
      { 2: -53, 7: 58 },
      {},
      { 0: -9, 3: 7, 4: 0, 5: -32 },
      { 1: 38, 6: -46 },
    ],
    x: [27, -18, 28, -128, 45, 90, -45, 23],
    blocks: [
      {
        height: 1024,
        stacks: 2,
        masked: false,
        chunks: [
          { height: 1024, width: 4, depth: 1 },
          { height: 1024, width: 4, depth: 1 },
        ],
        lanes: [
          { columns: [0, 1, 2, 3, 4, 5], rows: [0, 3] },
          { columns: [1, 6], rows: [4, NONE] },
        ],
      },
      {
        height: 4096,
        stacks: 1,
        masked: false,
        chunks: [{ height: 4096, width: 1, depth: 2 }],
        lanes: [{ columns: [2, 7], rows: [1] }],
      },
    ],
  },
  reals: {
    keySet: { holder: 'vector', layout: 'packed', parameters: REAL_PARAMETERS },
    rows: [{ 2: -1414.21 }, {}, { 0: 0.577, 1: 271.8 }],
    x: [0.001618, -0.0693, 0.0314],
    blocks: [
      {
        height: 2048,
        stacks: 1,
        masked: false,
        chunks: [{ height: 2048, width: 2, depth: 1 }],
        lanes: [
          { columns: [0, 1], rows: [2] },
          { columns: [2], rows: [0] },
        ],
      },
    ],
  },
  paper: {
    keySet: {
      holder: 'vector',
      layout: 'paper',
      parameters: { scheme: 'bfv', moduli: [42, 42, 25], ...smallRing },
      bounds,
    },
    rows: [{ 3: -17 }, { 0: 32, 1: -5, 3: 8 }, { 0: -7, 2: 56, 3: 8 }],
    x: [22, -36, 6, 79],
    blocks: [
      {
        height: 3,
        stacks: 1,
        masked: true,
        chunks: [
          { height: 3, width: 1, depth: 1 },
          { height: 2, width: 2, depth: 1 },
        ],
        lanes: [
          { columns: [0, 1, 3], rows: [1] },
          { columns: [0, 2, 3], rows: [2] },
          { columns: [3], rows: [0] },
        ],
      },
    ],
  },
  tiles: {
    version: 2,
    keySet: {
      holder: 'vector',
      layout: 'packed',
      parameters: { scheme: 'bgv', moduli: [60, 49], ...smallRing },
      bounds,
    },
    vectorsPerJob: 2,
    rows: [{ 0: 11, 1: -7, 3: 23, 4: 5 }, { 2: -31 }, { 0: 2, 2: 19, 3: -41, 4: 3 }],
    x: [-13, 101, 17, 29, -64],
    blocks: [
      {
        height: 1024,
        stacks: 2,
        masked: false,
        tile: 2,
        chunks: [
          { height: 1024, width: 4, depth: 1 },
          { height: 1024, width: 4, depth: 1 },
        ],
        lanes: [
          { columns: [0, 1, 2, 3, 4], rows: [0, 2] },
          { columns: [2], rows: [1, NONE] },
        ],
      },
    ],
  },
  pairs: {
    version: 2,
    keySet: { holder: 'matrix', layout: 'packed', parameters: REAL_PARAMETERS },
    biased: true,
    rows: [
      { 0: 1.732, 2: -22.36, 3: 0.5 },
      { 0: -0.301, 1: 69.31, 2: 1.1, 3: -9.81 },
    ],
    x: [2.503, -0.0466, 1.202, 1],
    blocks: [
      {
        height: 2048,
        stacks: 2,
        masked: false,
        tile: 2,
        paired: true,
        chunks: [{ height: 2048, width: 2, depth: 1 }],
        lanes: [{ columns: [0, 1, 2, 3], rows: [0, 1] }],
      },
    ],
  },
  intercept: {
    version: 3,
    keySet: {
      holder: 'vector',
      layout: 'packed',
      parameters: { scheme: 'bgv', moduli: [60, 49], ...smallRing },
      bounds,
    },
    intercept: true,
    biased: true,
    rows: [
      { 0: 11, 1: -7, 2: 1, 3: 23 },
      { 1: -31, 2: 1, 3: -5 },
    ],
    x: [-13, 101, 17, 1],
    blocks: [
      {
        height: 2048,
        stacks: 1,
        masked: false,
        chunks: [{ height: 2048, width: 2, depth: 2 }],
        lanes: [
          { columns: [0, 1, 2, 3], rows: [0] },
          { columns: [1, 2, 3], rows: [1] },
        ],
      },
    ],
  },
  shares: {
    version: 3,
    keySet: {
      holder: 'vector',
      layout: 'packed',
      parameters: { scheme: 'bgv', moduli: [60, 49], ...smallRing },
      bounds,
    },
    // The rows are the sum. The second share has 1 in every place.
    shares: { owners: 2, bound: '64' },
    rows: [
      { 0: 17, 1: -29 },
      { 1: 8, 2: -43 },
    ],
    x: [-19, 97, 31],
    blocks: [
      {
        height: 4096,
        stacks: 1,
        masked: false,
        chunks: [{ height: 4096, width: 1, depth: 2 }],
        lanes: [
          { columns: [0, 1], rows: [0] },
          { columns: [1, 2], rows: [1] },
        ],
      },
    ],
  },
};

export const kindsOf = (version) =>
  KINDS.filter((kind) => (SAMPLES[kind].version ?? 1) === version);

export const KINDS = Object.keys(SAMPLES);

function pointersOf(lists) {
  let end = 0;
  return [0, ...lists.map((list) => (end += list.length))];
}

export function matrixOf({ rows, x }) {
  return {
    rowCount: rows.length,
    columnCount: x.length,
    rowPointers: pointersOf(rows.map(Object.keys)),
    columnIndices: rows.flatMap(Object.keys).map(Number),
    values: rows.flatMap(Object.values),
  };
}

export function planOf({ rows, x, blocks, vectorsPerJob, biased, intercept, shares }) {
  const lanes = blocks.flatMap((block) => block.lanes);
  const padded = (items, length) => Array.from({ length }, (_, at) => items[at] ?? NONE);
  const rowMap = blocks.flatMap((block) =>
    block.lanes[0].rows.flatMap((_, stack) =>
      padded(
        block.lanes.map((lane) => lane.rows[stack]),
        block.height / (vectorsPerJob ?? 1),
      ),
    ),
  );
  const gatherMap = blocks.flatMap((block) =>
    padded(
      block.lanes.map((lane) => lanes.indexOf(lane)),
      block.height / (vectorsPerJob ?? 1),
    ),
  );
  return {
    ...(vectorsPerJob && { vectorsPerJob }),
    ...(biased && { biased }),
    ...(intercept && { intercept }),
    ...(shares && { shares }),
    rowCount: rows.length,
    entryCount: rows.flatMap(Object.keys).length,
    blocks: blocks.map((block) => JSON.parse(JSON.stringify({ ...block, lanes: undefined }))),
    gathers: {
      rowCount: lanes.length,
      columnCount: x.length,
      rowPointers: Uint32Array.from(pointersOf(lanes.map(({ columns }) => columns))),
      columnIndices: Uint32Array.from(lanes.flatMap(({ columns }) => columns)),
    },
    gatherMap: Int32Array.from(gatherMap),
    rowMap: Int32Array.from(rowMap),
  };
}
