/** What a plan takes: ciphertexts, bytes and money. */
import {
  ciphertextBytes,
  isScaled,
  limbCount,
  slotCount,
  type Party,
} from '../../shared/he/parameters.js';
import { count, type Counts } from '../../shared/plan/cost.js';
import { indexArrays } from '../../shared/plan/plan.js';
import type { Planned } from '../numbers/planning.js';
import { awsCost, type AwsCost } from './aws-cost.js';

/** Roughly what a pattern file takes to describe its blocks and its key set. */
const DESCRIPTION_BYTES = 2000;

export interface Costs extends Counts {
  readonly vectorsPerJob: number;
  /** The most rows that share one gather. */
  readonly rowsPerGather: number;
  /** The share of the matrix ciphertexts' places that hold an entry. */
  readonly slotUse: number;
  /** Headers add under 1%. */
  readonly bytes: {
    readonly matrixUpload: number;
    readonly patternFile: number;
    readonly vectorUpload: number;
    readonly resultDownload: number;
  };
  readonly awsCost: AwsCost;
}

export function costsOf(planned: Planned, holder: Party): Costs {
  const { plan, parameters } = planned;
  const { vectorsPerJob = 1 } = plan;
  const counts = count(plan.blocks);
  const paired = plan.blocks.some((block) => block.paired);
  const fresh = (party: Party): number =>
    ciphertextBytes(parameters, limbCount(parameters), party === holder);
  const result = ciphertextBytes(parameters, parameters.resultLimbs, false);
  // Reals send an encrypted exponent beside the vector and, unless paired, beside each result.
  const scale = (party?: Party): number =>
    isScaled(parameters) ? result / (party === holder ? 2 : 1) : 0;
  const bytes = {
    matrixUpload:
      counts.matrixCiphertexts * fresh('matrix') + counts.resultCiphertexts * scale('matrix'),
    patternFile: indexArrays(plan).reduce(
      (sum, array) => sum + array.byteLength,
      DESCRIPTION_BYTES,
    ),
    vectorUpload: counts.vectorCiphertexts * fresh('vector') + scale('vector'),
    resultDownload: counts.resultCiphertexts * (result + (paired ? 0 : scale())),
  };
  const places = counts.matrixCiphertexts * slotCount(parameters) * (paired ? 2 : 1);
  return {
    ...counts,
    vectorsPerJob,
    rowsPerGather: plan.blocks.reduce((most, block) => Math.max(most, block.stacks), 1),
    slotUse: places && (plan.entryCount * vectorsPerJob) / places,
    bytes,
    awsCost: awsCost(planned, bytes),
  };
}
