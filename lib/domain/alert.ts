import type { Rate } from './rate.ts';

export interface AlertRule {
  above?: number;
  below?: number;
  forSeconds: number;
}

export interface Alert {
  userId: number;
  kind: 'high' | 'low';
  startedAt: number;
  /** Null while the episode lasts. */
  endedAt: number | null;
  peak: number;
}

/** The `seq` of its first rate identifies an episode, however often it is worked out. */
export interface Episode extends Alert {
  firstSeq: number;
}

export interface AlertTrack {
  /** Of the last rate that changed anything. Later ones changed nothing, and so may safely come again. */
  seq: number;
  /** Rates beyond a bound. They are an episode once `announced`. */
  stretch: (Episode & { announced: boolean }) | null;
}

export const NEW_ALERT_TRACK: AlertTrack = { seq: 0, stretch: null };

export function alertOf({ userId, kind, startedAt, endedAt, peak }: Alert): Alert {
  return { userId, kind, startedAt, endedAt, peak };
}

function sideOf(value: number, rule: AlertRule | null): Alert['kind'] | null {
  if (rule?.above !== undefined && value > rule.above) return 'high';
  return rule?.below !== undefined && value < rule.below ? 'low' : null;
}

/**
 * Takes one user's rates in `seq` order. `events` has each episode as it starts and as it ends, and `track` is
 * `before` itself if nothing changed. With a rule of null, an episode that is open can still end.
 */
export function watchRates(
  before: AlertTrack,
  rates: readonly Rate[],
  rule: AlertRule | null,
): { track: AlertTrack; events: Episode[] } {
  let track = before;
  const events: Episode[] = [];
  for (const { userId, seq, value, timestamp, isReset } of rates) {
    if (seq <= track.seq) continue;
    let { stretch } = track;
    if (!stretch?.announced && (value === null || isReset)) stretch = null;
    if (value !== null) {
      const kind = sideOf(value, rule);
      if (stretch && stretch.kind !== kind) {
        if (stretch.announced) events.push({ ...stretch, endedAt: timestamp });
        stretch = null;
      }
      if (kind)
        stretch ??= {
          userId,
          kind,
          startedAt: timestamp,
          endedAt: null,
          peak: value,
          firstSeq: seq,
          announced: false,
        };
      if (stretch && (kind === 'high' ? value > stretch.peak : value < stretch.peak))
        stretch = { ...stretch, peak: value };
      if (
        stretch &&
        rule &&
        !stretch.announced &&
        timestamp - stretch.startedAt >= Math.round(rule.forSeconds * 1000)
      ) {
        stretch = { ...stretch, announced: true };
        events.push(stretch);
      }
    }
    if (stretch !== track.stretch) track = { seq, stretch };
  }
  return { track, events };
}
