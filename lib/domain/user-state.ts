import type { Beat } from './beat.ts';
import { type Position, wasApplied, withApplied } from './positions.ts';
import { advance, NEW_TRACK, type Rate, type RateRule, type Track } from './rate.ts';
import { copyMemory, NO_RESENDS, noteBeat, type RequestPlace, type ResendMemory } from './resends.ts';

/** Far more than the clocks of two Lambda functions differ by. */
const CLOCK_SLACK_MS = 1000;

export interface UserState {
  track: Track;
  applied: readonly Position[];
  resends: ResendMemory;
  /** The last erasure: the `seq` that it reached, and when it was asked for. */
  erased: { seq: number; atMs: number } | null;
}

export const NEW_USER: UserState = { track: NEW_TRACK, applied: [], resends: NO_RESENDS, erased: null };

export interface Arrival {
  userId: number;
  /** Null asks for the user to be erased. */
  beat: Beat | null;
  position: Position;
  place: RequestPlace | null;
}

export interface Folded<A> {
  state: UserState;
  /** False if every arrival had been applied before. */
  changed: boolean;
  computed: { rate: Rate; arrival: A }[];
  resends: number;
}

/** A send that timed out can land after its own retry, and so after an erasure that followed it. */
function isFromBeforeErasure({ erased }: UserState, { beat, place }: Arrival): boolean {
  if (!erased || !place) return false;
  return place.sentAtMs < erased.atMs - CLOCK_SLACK_MS || (!beat && place.sentAtMs === erased.atMs);
}

/**
 * Applies one user's arrivals in order. The result depends only on the arrivals, not on how they are cut into
 * calls, so a replay gives the same rates with the same `seq`.
 */
export function fold<A extends Arrival>(
  before: UserState,
  arrivals: readonly A[],
  rule: RateRule,
): Folded<A> {
  const state = { ...before, resends: copyMemory(before.resends) };
  const result: Folded<A> = { state, changed: false, computed: [], resends: 0 };
  for (const arrival of arrivals) {
    const { beat, position, place } = arrival;
    if (wasApplied(state.applied, position)) continue;
    state.applied = withApplied(state.applied, position);
    result.changed = true;
    if (isFromBeforeErasure(state, arrival)) continue;
    if (!beat) {
      // `seq` goes on counting, so that it stays an identity and followers need not start again.
      const { seq } = state.track;
      state.track = { ...NEW_TRACK, seq };
      state.resends = copyMemory(NO_RESENDS);
      state.erased = { seq, atMs: place?.sentAtMs ?? position.receivedAtMs };
    } else if (noteBeat(state.resends, beat, place)) {
      result.resends += 1;
    } else {
      const track = advance(state.track, beat, rule);
      state.track = track;
      result.computed.push({ rate: track.latest, arrival });
    }
  }
  return result;
}
