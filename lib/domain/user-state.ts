import type { Beat } from './beat.ts';
import { type Position, wasApplied, withApplied } from './positions.ts';
import { advance, NEW_TRACK, type Rate, type RateRule, type Track } from './rate.ts';
import { copyMemory, noteBeat, type RequestPlace, type ResendMemory } from './resends.ts';

export interface UserState {
  track: Track;
  applied: readonly Position[];
  resends: ResendMemory;
}

export const NEW_USER: UserState = {
  track: NEW_TRACK,
  applied: [],
  resends: { newestMs: -1, beats: [], requests: [] },
};

export interface Arrival {
  userId: number;
  beat: Beat;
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
    if (wasApplied(state.applied, arrival.position)) continue;
    state.applied = withApplied(state.applied, arrival.position);
    result.changed = true;
    if (noteBeat(state.resends, arrival.beat, arrival.place)) {
      result.resends += 1;
    } else {
      const track = advance(state.track, arrival.beat, rule);
      state.track = track;
      result.computed.push({ rate: track.latest, arrival });
    }
  }
  return result;
}
