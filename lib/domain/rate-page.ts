import type { Rate } from './rate.ts';
import { MINUTE_MS, newestFirst, type Run } from './runs.ts';

/** The next page holds the rates that sort after this one, newest first. */
export type RateCursor = Pick<Rate, 'timestamp' | 'seq'>;

export interface RatePage {
  rates: Rate[];
  next: RateCursor | null;
}

/**
 * Takes the newest `limit` wanted rates from runs that come newest minute first. It holds little more than
 * twice `limit` rates however full a minute is, and ends the page between two minutes once `mustStop`.
 */
export async function newestPage(
  runs: AsyncIterable<Run> | Iterable<Run>,
  wanted: (rate: Rate) => boolean,
  limit: number,
  mustStop: () => boolean,
): Promise<RatePage> {
  let found = new Map<number, Rate>();
  const best = (): Rate[] => [...found.values()].sort(newestFirst).slice(0, limit + 1);
  let minute: number | undefined;
  let stoppedAt: RateCursor | null = null;
  for await (const run of runs) {
    if (minute !== undefined && run.minute !== minute) {
      if (found.size > limit) break;
      if (mustStop()) {
        stoppedAt = { timestamp: (run.minute + 1) * MINUTE_MS, seq: 0 };
        break;
      }
    }
    minute = run.minute;
    for (const rate of run.rates) if (wanted(rate)) found.set(rate.seq, rate);
    if (found.size > 2 * limit + 1000) found = new Map(best().map((rate) => [rate.seq, rate]));
  }
  const rates = best();
  const last = rates.length > limit ? rates[limit - 1] : undefined;
  return {
    rates: rates.slice(0, limit),
    next: last ? { timestamp: last.timestamp, seq: last.seq } : stoppedAt,
  };
}

/** The first time that the page after `cursor` cannot hold. No rate has `seq` 0, so such a cursor is its own end. */
export function endOf(cursor: RateCursor): number {
  return cursor.timestamp + Math.sign(cursor.seq);
}
