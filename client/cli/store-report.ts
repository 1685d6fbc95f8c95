/** What `list` and `remove` print. */
import { describeMissing } from '../../shared/protocol/shares.js';
import { counted, grouped } from '../inspect/report.js';
import type { ListedMatrix, Listing } from '../housekeeping/list.js';
import type { Removed } from '../housekeeping/remove.js';

const UNSEEN = '?';

export function listingReport({ keySets, matrices, otherJobs }: Listing): string {
  const state = (whole: boolean): string => (whole ? '' : 'incomplete');
  const keyRows = keySets.map(({ keyId, created, bytes, holder, numbers, whole }) => [
    ...[keyId, minuteOf(created), size(bytes), holder ?? UNSEEN, numbers ?? UNSEEN, state(whole)],
  ]);
  const matrixRows = matrices.map((matrix) => {
    const { matrixId, keyId, created, updated, bytes, jobs, whole } = matrix;
    return [
      ...[matrixId, keyId ? `${keyId.slice(0, 8)}…` : UNSEEN, minuteOf(created), minuteOf(updated)],
      ...[size(bytes), grouped(jobs), quotaLeft(matrix), state(whole) || shares(matrix)],
    ];
  });
  const matrixHead = ['key set', 'created (UTC)', 'updated', 'size', 'jobs', 'quota left'];
  return [
    table(['key set', 'created (UTC)', 'size', 'holder', 'numbers'], keyRows) ?? 'no key sets',
    table(['matrix', ...matrixHead], matrixRows) ?? 'no matrices',
    ...(otherJobs ? [`not counted: ${counted(otherJobs, 'job')} that you cannot read`] : []),
  ].join('\n\n');
}

function shares({ owners, missingShares }: ListedMatrix): string {
  if (!owners) return '';
  return missingShares!.length > 0
    ? describeMissing(missingShares!, owners)
    : `all ${owners} shares`;
}

function quotaLeft({ quota, quotaLeft }: ListedMatrix): string {
  if (quota === undefined) return UNSEEN;
  return quota ? `${grouped(quotaLeft!)} of ${grouped(quota)}` : '-';
}

/** In one unit, so that a column can be compared at a glance. */
function size(bytes: number): string {
  return `${(bytes / 1e6).toFixed(2)} MB`;
}

function minuteOf(time: string | undefined): string {
  return time?.slice(0, 16).replace('T', ' ') ?? '-';
}

function table(head: string[], rows: string[][]): string | undefined {
  if (rows.length === 0) return undefined;
  const lines = [head, ...rows];
  const widths = head.map((_, at) => lines.reduce((most, it) => Math.max(most, it[at].length), 0));
  const padded = (cells: string[]): string[] => cells.map((it, at) => it.padEnd(widths[at] ?? 0));
  return lines.map((cells) => padded(cells).join('  ').trimEnd()).join('\n');
}

export function removedLine({ kind, id, bytes }: Removed): string {
  return `${kind === 'values' ? 'unused values of matrix' : kind} ${id} (${size(bytes)})`;
}
