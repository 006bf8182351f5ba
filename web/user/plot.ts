import type { Bucket, Rate } from '../../lib/client/index.ts';
import { isEctopic, RESET_LABELS } from '../format.ts';

export interface Mark {
  timestamp: number;
  label: string;
}

/** All that the graph draws. The arrays of numbers are of one length, and null is a break. */
export interface Plot {
  timestamps: number[];
  values: (number | null)[];
  /** Set for a summary, whose values are means: each bucket's extremes. It has no marks. */
  summary: { lows: (number | null)[]; highs: (number | null)[]; stepMs: number; resets: number } | null;
  resets: Mark[];
  ectopics: Mark[];
  /** Null if no rate has a value. */
  figures: { min: number; mean: number; max: number } | null;
  beats: number;
}

export function ratePlot(rates: readonly Rate[]): Plot {
  const plot: Plot = {
    timestamps: [],
    values: [],
    summary: null,
    resets: [],
    ectopics: [],
    figures: null,
    beats: rates.length,
  };
  let [min, max, sum, count] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY, 0, 0];
  for (const { timestamp, value, resetReason, qrs } of rates.toSorted(
    (a, b) => a.timestamp - b.timestamp || a.seq - b.seq,
  )) {
    if (resetReason) plot.resets.push({ timestamp, label: RESET_LABELS[resetReason] });
    if (isEctopic(qrs)) plot.ectopics.push({ timestamp, label: qrs });
    // With a window of one beat even a reset has a value, and must not be joined to what came before.
    for (const each of resetReason && value !== null ? [null, value] : [value]) {
      plot.timestamps.push(timestamp);
      plot.values.push(each);
    }
    if (value !== null)
      [min, max, sum, count] = [Math.min(min, value), Math.max(max, value), sum + value, count + 1];
  }
  return { ...plot, figures: count > 0 ? { min, mean: sum / count, max } : null };
}

export function bucketPlot(buckets: readonly Bucket[], stepMs: number): Plot {
  // A bucket that is left out had no rates, so the line breaks there.
  const points = buckets.flatMap((bucket, i) => {
    const nextMs = bucket.timestamp + stepMs;
    const pause = { timestamp: nextMs, min: null, mean: null, max: null };
    return (buckets[i + 1]?.timestamp ?? nextMs) > nextMs ? [bucket, pause] : [bucket];
  });
  const total = (part: (bucket: Bucket) => number): number =>
    buckets.reduce((sum, bucket) => sum + part(bucket), 0);
  const [lows, highs] = [points.map(({ min }) => min), points.map(({ max }) => max)];
  const known = [...lows, ...highs].filter((value) => value !== null);
  const beats = total(({ count }) => count);
  const mean = total((bucket) => (bucket.mean ?? 0) * bucket.count) / beats;
  return {
    timestamps: points.map(({ timestamp }) => timestamp),
    values: points.map((point) => point.mean),
    summary: { lows, highs, stepMs, resets: total(({ resets }) => resets) },
    resets: [],
    ectopics: [],
    figures: beats > 0 ? { min: Math.min(...known), mean, max: Math.max(...known) } : null,
    beats,
  };
}
