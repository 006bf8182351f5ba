import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { endOf, newestPage } from '../../../lib/domain/rate-page.ts';
import { newestFirst, toRuns } from '../../../lib/domain/runs.ts';
import { fromHistoryItem, toHistoryItem } from '../../../lib/dynamo/history-item.ts';
import { cut, pieceSizes, userBeats } from '../../support/arbitraries.ts';
import { modelRates } from '../../support/model.ts';

describe('packed history', () => {
  it('gives each rate back once, in order, from overlapping writes, at any page size and in any hurry', async () => {
    const inputs = fc.tuple(
      userBeats(7),
      pieceSizes,
      pieceSizes,
      fc.integer({ min: 1, max: 50 }),
      fc.boolean(),
    );
    await fc.assert(
      fc.asyncProperty(inputs, async ([beats, sizes, otherSizes, limit, hurried]) => {
        const rates = modelRates(beats);
        const items = [...cut(rates, sizes), ...cut(rates, otherSizes)]
          .flatMap(toRuns)
          .map((run) => toHistoryItem(run, null));
        const runs = items.sort((a, b) => (a.run.S < b.run.S ? 1 : -1)).map(fromHistoryItem);
        const read = [];
        for (let next = { timestamp: 2e12, seq: 0 }; next; ) {
          const cursor = next;
          const reachable = runs.filter(({ minute }) => minute * 60_000 < endOf(cursor));
          const page = await newestPage(
            reachable,
            (rate) => newestFirst(cursor, rate) < 0,
            limit,
            () => hurried,
          );
          read.push(...page.rates);
          next = page.next;
        }
        expect(read).toEqual(rates.toSorted(newestFirst));
      }),
      { numRuns: 80 },
    );
  });

  it('refuses an item in a format that it does not know', () => {
    expect(() =>
      fromHistoryItem({ userId: { N: '1' }, v: { N: '2' }, data: { B: Buffer.alloc(1) } }),
    ).toThrow(/format 2/);
  });
});
