/**
 * Admitting a job can take longer than a function may run. So that work saves its progress in the
 * store as it goes, and after a time stops, for a new message to continue it.
 */

/** Of dispatch's 120 s, this leaves time to reach a checkpoint and send the largest job's messages. */
const SLICE_MILLISECONDS = 45_000;

export class SliceEnded extends Error {}

/**
 * Throws SliceEnded once the time is up. Call it only just after saving progress: then every
 * delivery gets further than the last, and the messages cannot go on for ever.
 */
export type Checkpoint = () => void;

export function startSlice(): Checkpoint {
  const end = Date.now() + SLICE_MILLISECONDS;
  return () => {
    if (Date.now() > end) throw new SliceEnded();
  };
}
