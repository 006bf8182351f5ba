import { minuteOf, type Run } from '../domain/runs.ts';
import type { TimeRange } from '../domain/time.ts';
import { queryPages, writeAll } from './batches.ts';
import { isExpired, numberValue, tableName } from './client.ts';
import { fromHistoryItem, minutePrefix, toHistoryItem } from './history-item.ts';

const table = tableName('history');

/** Needs no condition: a repeated run has the same key and content, and readers drop overlaps by `seq`. */
export async function saveRuns(runs: readonly Run[], expiryOf: (run: Run) => number | null): Promise<void> {
  await writeAll(
    table,
    runs.map((run) => ({ PutRequest: { Item: toHistoryItem(run, expiryOf(run)) } })),
  );
}

/** The runs of every minute that the range touches, by minute and then by first `seq`. Runs may overlap. */
export async function* readRuns(
  userId: number,
  { fromMs, toMs }: TimeRange,
  order: 'oldest-first' | 'newest-first',
): AsyncGenerator<Run> {
  if (toMs <= fromMs) return;
  const pages = queryPages({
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
  for await (const items of pages) {
    const nowMs = Date.now();
    for (const item of items) {
      const run = fromHistoryItem(item);
      // Kept as an empty run, so that a reader who pages by minute still sees progress.
      yield isExpired(item, nowMs) ? { ...run, rates: [] } : run;
    }
  }
}
