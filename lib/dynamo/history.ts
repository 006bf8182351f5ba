import { minuteOf, type Run, withoutErased } from '../domain/runs.ts';
import type { MinuteRates } from '../domain/summary.ts';
import type { TimeRange } from '../domain/time.ts';
import { deleteAll, queryPages, writeAll } from './batches.ts';
import { type Item, isExpired, numberIn, numberValue, tableName } from './client.ts';
import { loadErasedSeq } from './erased.ts';
import { fromHistoryItem, minutePrefix, spanOf, toHistoryItem } from './history-item.ts';

const table = tableName('history');

type Order = 'oldest-first' | 'newest-first';

/** Needs no condition: a repeated run has the same key and content, and readers drop overlaps by `seq`. */
export async function saveRuns(runs: readonly Run[], expiryOf: (run: Run) => number | null): Promise<void> {
  await writeAll(
    table,
    runs.map((run) => ({ PutRequest: { Item: toHistoryItem(run, expiryOf(run)) } })),
  );
}

function itemPages(userId: number, { fromMs, toMs }: TimeRange, order: Order): AsyncGenerator<Item[]> {
  return queryPages({
    TableName: table,
    KeyConditionExpression: 'userId = :user AND run BETWEEN :from AND :to',
    ExpressionAttributeValues: {
      ':user': numberValue(userId),
      ':from': { S: minutePrefix(minuteOf(fromMs)) },
      ':to': { S: minutePrefix(minuteOf(toMs - 1) + 1) },
    },
    ScanIndexForward: order === 'oldest-first',
    ConsistentRead: true,
  });
}

/**
 * The runs of every minute that the range touches, by minute and then by first `seq`. Runs may overlap. Those that
 * are expired or erased, but not yet deleted, come empty, so that a reader who pages by minute still sees progress.
 */
export async function* readRuns(userId: number, range: TimeRange, order: Order): AsyncGenerator<Run> {
  if (range.toMs <= range.fromMs) return;
  const erasedSeq = await loadErasedSeq(userId);
  for await (const items of itemPages(userId, range, order)) {
    const nowMs = Date.now();
    for (const item of items) {
      yield withoutErased(
        fromHistoryItem(item),
        isExpired(item, nowMs) ? Number.MAX_SAFE_INTEGER : erasedSeq,
      );
    }
  }
}

/** Each rate of the range once: minutes in order, and by `seq` within each. */
export async function* readMinutes(userId: number, range: TimeRange): AsyncGenerator<MinuteRates> {
  let [lastMinute, lastSeq] = [-1, 0];
  for await (const { minute, rates } of readRuns(userId, range, 'oldest-first')) {
    const seenSeq = minute === lastMinute ? lastSeq : 0;
    [lastMinute, lastSeq] = [minute, Math.max(seenSeq, rates.at(-1)?.seq ?? 0)];
    yield {
      minute,
      rates: rates.filter(
        ({ seq, timestamp }) => seq > seenSeq && timestamp >= range.fromMs && timestamp < range.toMs,
      ),
    };
  }
}

/** Deletes the range's rates up to `erasedSeq`. False if it stopped early; calling it again goes on. */
export async function purgeHistory(
  userId: number,
  erasedSeq: number,
  range: TimeRange,
  mustStop: () => boolean,
): Promise<boolean> {
  for await (const items of itemPages(userId, range, 'oldest-first')) {
    const doomed = items.filter((item) => spanOf(item).firstSeq <= erasedSeq);
    // A run can reach across the erasure. Its later part is saved first.
    for (const item of doomed.filter((each) => spanOf(each).lastSeq > erasedSeq)) {
      const expiresAt = numberIn(item, 'expiresAt');
      await saveRuns([withoutErased(fromHistoryItem(item), erasedSeq)], () =>
        expiresAt ? expiresAt * 1000 : null,
      );
    }
    await deleteAll(table, doomed, ['userId', 'run']);
    if (doomed.length > 0 && mustStop()) return false;
  }
  return true;
}
