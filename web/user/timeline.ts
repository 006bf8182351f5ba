import type { Bucket, Client, Range, Rate } from '../../lib/client/index.ts';
import { boundsOf, rangeOf, type Span } from '../route.ts';
import { bucketPlot, type Plot, ratePlot } from './plot.ts';

const MAX_RAW_SECONDS = 7200;
const MAX_BUCKETS = 800;
const STEPS_SECONDS = [10, 30, 60, 120, 300, 900, 3600, 21_600, 86_400, 604_800];
const TOP_UP_MS = 30_000;

/** What is shown of one span. */
export interface Timeline {
  /** Resolves once history is in. */
  load(): Promise<void>;
  /** Takes live rates, which may overlap with history. */
  add(rates: readonly Rate[]): void;
  plot(nowMs: number): Plot;
}

function rateTimeline(client: Client, userId: number, span: Span): Timeline {
  const rates = new Map<number, Rate>();
  const to = 'to' in span ? span.to : Number.POSITIVE_INFINITY;
  const add = (more: readonly Rate[]): void => {
    for (const rate of more) if (rate.timestamp < to) rates.set(rate.seq, rate);
  };
  return {
    add,
    load: async () => add(await client.rates(userId, rangeOf(span))),
    plot(nowMs) {
      const { from } = boundsOf(span, nowMs);
      for (const [seq, { timestamp }] of rates) if (timestamp < from) rates.delete(seq);
      return ratePlot([...rates.values()]);
    },
  };
}

function summaryTimeline(client: Client, userId: number, span: Span, stepSeconds: number): Timeline {
  const buckets = new Map<number, Bucket>();
  const stepMs = stepSeconds * 1000;
  let askedAtMs = Date.now();
  const load = async (range: Range): Promise<void> => {
    for (const bucket of await client.summary(userId, { ...range, stepSeconds }))
      buckets.set(bucket.timestamp, bucket);
  };
  return {
    load: () => load(rangeOf(span)),
    add() {
      if ('from' in span || Date.now() - askedAtMs < TOP_UP_MS) return;
      // Only the last buckets can have changed. A failure leaves them as they were until the next rates come.
      load({ from: (Math.floor(askedAtMs / stepMs) - 1) * stepMs }).catch(() => undefined);
      askedAtMs = Date.now();
    },
    plot(nowMs) {
      const { from } = boundsOf(span, nowMs);
      const shown = [...buckets.values()].filter(({ timestamp }) => timestamp + stepMs > from);
      return bucketPlot(
        shown.sort((a, b) => a.timestamp - b.timestamp),
        stepMs,
      );
    },
  };
}

/** Every rate for a short span, and the server's summary for a long one. */
export function timelineFor(client: Client, userId: number, span: Span): Timeline {
  const { from, to } = boundsOf(span, Date.now());
  const seconds = (to - from) / 1000;
  if (seconds <= MAX_RAW_SECONDS) return rateTimeline(client, userId, span);
  return summaryTimeline(
    client,
    userId,
    span,
    STEPS_SECONDS.find((step) => seconds / step <= MAX_BUCKETS) ?? 604_800,
  );
}
