import type { Rate } from './rate.ts';
import type { UserState } from './user-state.ts';

/** How far a user's rates have got. It can be a moment behind the socket, and ahead of history. */
export interface UserStatus {
  userId: number;
  /** Of the newest rate; 0 for an unknown user. */
  seq: number;
  latest: Rate | null;
  /** Rates up to this `seq` were erased; 0 if none were. */
  erasedSeq: number;
  /** How many beats it takes to get a value. */
  windowSize: number;
}

/** The newest rate is hidden, as its history is, if it arrived before `keptSinceMs`. */
export function statusOf(
  userId: number,
  { track, applied, erased }: UserState,
  windowSize: number,
  keptSinceMs: number,
): UserStatus {
  const kept = applied.some(({ receivedAtMs }) => receivedAtMs >= keptSinceMs);
  return {
    userId,
    seq: track.seq,
    latest: kept ? track.latest : null,
    erasedSeq: erased?.seq ?? 0,
    windowSize,
  };
}
