import type { Rate } from './rate.ts';
import { MINUTE_MS } from './runs.ts';

export interface Bucket {
  /** Its start, a multiple of the step since the epoch. */
  timestamp: number;
  /** Of rates with a value. Without any, the next three are null. */
  count: number;
  min: number | null;
  max: number | null;
  mean: number | null;
  resets: number;
}

export interface SummaryPage {
  buckets: Bucket[];
  /** Where the next page begins, if there is one. */
  nextMs: number | null;
}

/** Some rates of one minute. Minutes come in order, but the rates within one need not. */
export interface MinuteRates {
  minute: number;
  rates: readonly Rate[];
}

function addTo(bucket: Bucket & { sum: number }, { value, isReset }: Rate): void {
  if (isReset) bucket.resets += 1;
  if (value === null) return;
  bucket.count += 1;
  bucket.sum += value;
  bucket.min = Math.min(bucket.min ?? value, value);
  bucket.max = Math.max(bucket.max ?? value, value);
}

/** Holds one page of buckets and no rates. A page has only whole buckets; those without any rate are left out. */
export async function summarise(
  minutes: AsyncIterable<MinuteRates> | Iterable<MinuteRates>,
  stepMs: number,
  limit: number,
  mustStop: () => boolean,
): Promise<SummaryPage> {
  const open = new Map<number, Bucket & { sum: number }>();
  const startOf = (timestamp: number): number => timestamp - (timestamp % stepMs);
  let [firstMs, wholeBeforeMs, stoppedAtMs] = [Number.POSITIVE_INFINITY, 0, Number.POSITIVE_INFINITY];
  for await (const { minute, rates } of minutes) {
    const reachedMs = startOf(minute * MINUTE_MS);
    // At the first rates of a new minute, only the bucket that the minute begins in can still be unfinished.
    if (reachedMs > wholeBeforeMs && reachedMs > firstMs && (open.size > limit || mustStop())) {
      stoppedAtMs = reachedMs;
      break;
    }
    wholeBeforeMs = reachedMs;
    for (const rate of rates) {
      const timestamp = startOf(rate.timestamp);
      const bucket = open.get(timestamp) ?? {
        timestamp,
        count: 0,
        min: null,
        max: null,
        mean: null,
        resets: 0,
        sum: 0,
      };
      open.set(timestamp, bucket);
      firstMs = Math.min(firstMs, timestamp);
      addTo(bucket, rate);
    }
  }
  const whole = [...open.values()]
    .filter(({ timestamp }) => timestamp < stoppedAtMs)
    .sort((a, b) => a.timestamp - b.timestamp);
  return {
    buckets: whole
      .slice(0, limit)
      .map(({ sum, ...bucket }) => ({ ...bucket, mean: bucket.count > 0 ? sum / bucket.count : null })),
    nextMs: whole[limit]?.timestamp ?? (Number.isFinite(stoppedAtMs) ? stoppedAtMs : null),
  };
}
