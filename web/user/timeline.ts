import type { Client, Rate } from '../../lib/client/index.ts';
import { boundsOf, type Span } from '../route.ts';
import { type Plot, ratePlot } from './plot.ts';

/** What is shown of one span. */
export interface Timeline {
  /** Resolves once history is in. */
  load(): Promise<void>;
  /** Takes live rates, which may overlap with history. */
  add(rates: readonly Rate[]): void;
  plot(nowMs: number): Plot;
}

export function rateTimeline(client: Client, userId: number, span: Span): Timeline {
  const rates = new Map<number, Rate>();
  const to = 'to' in span ? span.to : Number.POSITIVE_INFINITY;
  const add = (more: readonly Rate[]): void => {
    for (const rate of more) if (rate.timestamp < to) rates.set(rate.seq, rate);
  };
  return {
    add,
    load: async () =>
      add(await client.rates(userId, 'from' in span ? span : { lastNSeconds: span.lastSeconds })),
    plot(nowMs) {
      const { from } = boundsOf(span, nowMs);
      for (const [seq, { timestamp }] of rates) if (timestamp < from) rates.delete(seq);
      return ratePlot([...rates.values()]);
    },
  };
}
