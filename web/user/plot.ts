import type { Rate } from '../../lib/client/index.ts';
import { isEctopic, RESET_LABELS } from '../format.ts';

export interface Mark {
  timestamp: number;
  label: string;
}

/** All that the graph draws. The arrays of numbers are of one length, and null is a break. */
export interface Plot {
  timestamps: number[];
  values: (number | null)[];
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
