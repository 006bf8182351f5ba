import { byUser } from './group.ts';
import type { Rate } from './rate.ts';
import type { TimeRange } from './time.ts';

const MAX_RUN_LENGTH = 1000;
export const MINUTE_MS = 60_000;

/** Rates of one user with consecutive `seq`, within one minute of beat time. */
export interface Run {
  userId: number;
  minute: number;
  firstSeq: number;
  rates: Rate[];
}

export function minuteOf(timestamp: number): number {
  return Math.floor(timestamp / MINUTE_MS);
}

/** Each user's rates in `seq` order, each `seq` once. */
export function distinctByUser(rates: Iterable<Rate>): Map<number, Rate[]> {
  const users = byUser(rates);
  for (const [userId, own] of users) {
    own.sort((a, b) => a.seq - b.seq);
    users.set(
      userId,
      own.filter((rate, i) => i === 0 || rate.seq !== own[i - 1]?.seq),
    );
  }
  return users;
}

export function toRuns(rates: Iterable<Rate>): Run[] {
  const runs: Run[] = [];
  for (const [userId, own] of distinctByUser(rates)) {
    let run: Run | undefined;
    for (const rate of own) {
      const minute = minuteOf(rate.timestamp);
      if (
        run?.minute !== minute ||
        run.firstSeq + run.rates.length !== rate.seq ||
        run.rates.length === MAX_RUN_LENGTH
      ) {
        run = { userId, minute, firstSeq: rate.seq, rates: [] };
        runs.push(run);
      }
      run.rates.push(rate);
    }
  }
  return runs;
}

export function newestFirst(a: Pick<Rate, 'timestamp' | 'seq'>, b: Pick<Rate, 'timestamp' | 'seq'>): number {
  return b.timestamp - a.timestamp || b.seq - a.seq;
}

export function withoutErased(run: Run, erasedSeq: number): Run {
  if (run.firstSeq > erasedSeq) return run;
  return { ...run, firstSeq: erasedSeq + 1, rates: run.rates.slice(erasedSeq + 1 - run.firstSeq) };
}

/** From the first of their minutes to the last. */
export function rangeOf(runs: readonly Run[]): TimeRange {
  const minutes = runs.map(({ minute }) => minute);
  return { fromMs: Math.min(...minutes) * MINUTE_MS, toMs: (Math.max(...minutes) + 1) * MINUTE_MS };
}
