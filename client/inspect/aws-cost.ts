/** An estimate on paper: the cost model's times and the protocol's requests, at list prices. */
import { ciphertextBytes } from '../../shared/he/parameters.js';
import { costOf, count, cloudPrices } from '../../shared/plan/cost.js';
import { ringOf, type Planned } from '../numbers/planning.js';

/** US dollars in us-east-1, without the free tier. */
const PRICES = {
  date: '2026-03',
  lambdaGbSecond: { x86_64: 0.0000166667, arm64: 0.0000133334 },
  lambdaCall: 0.2e-6,
  s3WriteOrList: 5e-6,
  s3Read: 0.4e-6,
  s3GbMonth: 0.023,
  downloadGb: 0.09,
  sqsRequest: 0.4e-6,
  alarmMonth: 0.1,
  dashboardMonth: 3,
} as const;

/** The stack as it is deployed by default. A test compares this with the template. */
export const PRICED_STACK = {
  architecture: 'x86_64',
  memoryMb: 1769,
  maxConcurrency: 64,
  jobDataDays: 7,
  queues: 4,
  alarms: 16,
  dashboards: 1,
} as const;

/**
 * Lambda works a queue with five functions at first, and adds up to 300 a minute:
 * https://docs.aws.amazon.com/lambda/latest/dg/services-sqs-scaling.html
 */
const POLLING = { atFirst: 5, addedPerSecond: 300 / 60, longPollSeconds: 20 } as const;
const MONTH_SECONDS = 730 * 3600;

/** US dollars. Logs, alarms and idle polling are left out. */
export interface AwsCost {
  readonly region: string;
  /** The month of the list prices. */
  readonly pricesDated: string;
  readonly perJob: number;
  readonly matrixPerMonth: number;
}

/** `measuredSeconds` is the functions' total time, in place of the cost model's. */
export function awsCost(
  { plan, parameters }: Planned,
  bytes: { matrixUpload: number; vectorUpload: number; resultDownload: number },
  measuredSeconds?: number,
): AwsCost {
  const counts = count(plan.blocks);
  const { chunks, partials } = counts;
  const blocks = plan.blocks.length;
  // One call for each chunk, and one each for dispatch and aggregate.
  const calls = chunks + 2;
  const prices = cloudPrices(ringOf(parameters));
  const seconds = measuredSeconds ?? costOf({ ...counts, chunks: calls }, prices) / 1000;
  // A chunk writes its vector stack and its partial, and lists its group.
  // Admitting a job lists and writes once more. A quota adds two writes and some reads, left out here.
  const writes = 3 * chunks + blocks + 11;
  // A chunk reads the request, the admission and its vector stack. Its digest and partial are read too.
  const reads = 5 * chunks + counts.relinearisations + blocks + 10;
  const partialBytes = partials * ciphertextBytes(parameters, parameters.resultLimbs, false);
  const { architecture, memoryMb, jobDataDays } = PRICED_STACK;
  const perJob =
    seconds * (memoryMb / 1024) * PRICES.lambdaGbSecond[architecture] +
    calls * (PRICES.lambdaCall + 3 * PRICES.sqsRequest) +
    writes * PRICES.s3WriteOrList +
    reads * PRICES.s3Read +
    gigabytes(bytes.vectorUpload + partialBytes) * (jobDataDays / 30) * PRICES.s3GbMonth +
    gigabytes(bytes.resultDownload) * PRICES.downloadGb;
  const matrixPerMonth = gigabytes(bytes.matrixUpload) * PRICES.s3GbMonth;
  return { region: 'us-east-1', pricesDated: PRICES.date, perJob, matrixPerMonth };
}

/** US dollars a month with no job. A queue with a ceiling on its concurrency keeps all five pollers. */
export function idleCost(): { alarms: number; dashboard: number; polling: number } {
  const polls = (PRICED_STACK.queues * POLLING.atFirst * MONTH_SECONDS) / POLLING.longPollSeconds;
  return {
    alarms: PRICED_STACK.alarms * PRICES.alarmMonth,
    dashboard: PRICED_STACK.dashboards * PRICES.dashboardMonth,
    polling: polls * PRICES.sqsRequest,
  };
}

/** Seconds until an idle stack has multiplied `chunks`, if Lambda adds functions at its fastest. */
export function drainSeconds(chunks: number, chunkSeconds: number): number {
  // When each function is next free. Each chunk goes to the earliest.
  const free = Array.from(
    { length: PRICED_STACK.maxConcurrency },
    (_, index) => Math.max(0, index + 1 - POLLING.atFirst) / POLLING.addedPerSecond,
  );
  let end = 0;
  for (let chunk = 0; chunk < chunks; chunk++) {
    const earliest = free.indexOf(Math.min(...free));
    end = free[earliest] += chunkSeconds;
  }
  return end;
}

function gigabytes(bytes: number): number {
  return bytes / 2 ** 30;
}
