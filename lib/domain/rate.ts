import type { Beat } from './beat.ts';

export const RESET_REASONS = ['invalid-qrs', 'hri-out-of-range', 'time-reversed', 'gap'] as const;
export type ResetReason = (typeof RESET_REASONS)[number];

export interface Rate extends Beat {
  /** The median of the window, or null while the window is not full. */
  value: number | null;
  isReset: boolean;
  resetReason: ResetReason | null;
  /** Numbers a user's rates 1, 2, 3 … with no holes. */
  seq: number;
}

export interface RateRule {
  windowSize: number;
  gapMs: number;
  hriMin: number;
  hriMax: number;
}

export const DEFAULT_RULE: RateRule = { windowSize: 8, gapMs: 5000, hriMin: 0, hriMax: 250 };

/** All that the rule needs to remember of one user. */
export interface Track {
  seq: number;
  window: readonly number[];
  latest: Rate | null;
}

export const NEW_TRACK: Track = { seq: 0, window: [], latest: null };

export function implausibility(beat: Beat, rule: RateRule): 'invalid-qrs' | 'hri-out-of-range' | null {
  if (beat.qrs === 'X') return 'invalid-qrs';
  return beat.hri < rule.hriMin || beat.hri > rule.hriMax ? 'hri-out-of-range' : null;
}

function discontinuity(beat: Beat, previous: Beat | null, rule: RateRule): ResetReason | null {
  if (previous === null) return null;
  if (beat.timestamp < previous.timestamp) return 'time-reversed';
  return beat.timestamp - previous.timestamp > rule.gapMs ? 'gap' : null;
}

function median(values: readonly number[]): number {
  // By insertion, which for a handful of numbers is several times faster than `sort`.
  const sorted = values.slice();
  for (let i = 1; i < sorted.length; i++) {
    const value = sorted[i] ?? 0;
    let at = i;
    for (; at > 0 && (sorted[at - 1] ?? 0) > value; at--) sorted[at] = sorted[at - 1] ?? 0;
    sorted[at] = value;
  }
  return ((sorted[(sorted.length - 1) >> 1] ?? 0) + (sorted[sorted.length >> 1] ?? 0)) / 2;
}

/** The rate rule: each beat gives one rate, which is the new track's `latest`. */
export function advance(track: Track, beat: Beat, rule: RateRule): Track & { latest: Rate } {
  const implausible = implausibility(beat, rule);
  const resetReason = implausible ?? discontinuity(beat, track.latest, rule);
  const window = resetReason
    ? []
    : track.window.slice(Math.max(0, track.window.length + 1 - rule.windowSize));
  if (!implausible) window.push(beat.hri);
  const seq = track.seq + 1;
  const latest: Rate = {
    userId: beat.userId,
    value: window.length === rule.windowSize ? median(window) : null,
    timestamp: beat.timestamp,
    isReset: resetReason !== null,
    resetReason,
    seq,
    hri: beat.hri,
    qrs: beat.qrs,
  };
  return { seq, window, latest };
}
