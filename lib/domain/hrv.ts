import type { Rate } from './rate.ts';
import type { MinuteRates } from './summary.ts';

/** Null where there are too few: two intervals for the mean and SDNN, one pair of them for the others. */
export interface Hrv {
  sdnnMs: number | null;
  rmssdMs: number | null;
  /** In percent of the valid successive differences, as PhysioNet counts it. */
  pnn50: number | null;
  meanNnMs: number | null;
  nnCount: number;
  /** The share of all intervals that count, from 0 to 1. */
  coverage: number;
}

/** Agreeing with `hri` is what tells beats from a rate that is merely sampled once a second. */
function normalInterval(first: Rate, second: Rate): number | null {
  const intervalMs = second.timestamp - first.timestamp;
  const normal =
    first.qrs === 'N' && second.qrs === 'N' && first.resetReason !== 'hri-out-of-range' && !second.isReset;
  return normal && Math.abs(60_000 / intervalMs - second.hri) <= 1 ? intervalMs : null;
}

/** Takes each rate once, minutes in order and by `seq` within each. It holds only the ends of recent chains. */
export async function hrvOf(minutes: AsyncIterable<MinuteRates> | Iterable<MinuteRates>): Promise<Hrv> {
  const ends = new Map<number, { rate: Rate; intervalMs: number | null; minute: number }>();
  let [beats, count, mean, squares, differences, differenceSquares, above50] = [0, 0, 0, 0, 0, 0, 0];
  for await (const { minute, rates } of minutes) {
    for (const [seq, end] of ends) {
      if (end.minute >= minute - 1) break;
      ends.delete(seq);
    }
    for (const rate of rates) {
      const previous = ends.get(rate.seq - 1);
      const intervalMs = previous ? normalInterval(previous.rate, rate) : null;
      ends.delete(rate.seq - 1);
      ends.set(rate.seq, { rate, intervalMs, minute });
      beats += 1;
      if (intervalMs === null) continue;
      // Welford's update, which keeps its precision over any number of intervals.
      const deviation = intervalMs - mean;
      mean += deviation / ++count;
      squares += deviation * (intervalMs - mean);
      if (typeof previous?.intervalMs !== 'number') continue;
      differences += 1;
      differenceSquares += (intervalMs - previous.intervalMs) ** 2;
      if (Math.abs(intervalMs - previous.intervalMs) > 50) above50 += 1;
    }
  }
  return {
    sdnnMs: count > 1 ? Math.sqrt(squares / (count - 1)) : null,
    rmssdMs: differences > 0 ? Math.sqrt(differenceSquares / differences) : null,
    pnn50: differences > 0 ? (100 * above50) / differences : null,
    meanNnMs: count > 1 ? mean : null,
    nnCount: count,
    coverage: beats > 1 ? count / (beats - 1) : 0,
  };
}
