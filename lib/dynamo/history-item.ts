import avro from 'avsc';
import schema from '../../schemas/internal/history-run.avsc';
import { MINUTE_MS, type Run } from '../domain/runs.ts';
import { dataIn, expiryValue, type Item, numberIn, numberValue, sortable } from './client.ts';
import { type PackedRate, packRate, unpackRate } from './packed-rate.ts';

const VERSION = 1;
const type = avro.Type.forSchema(schema);

// The sort key: minute (9 hex digits) . first seq (14) . last seq (14)
export function minutePrefix(minute: number): string {
  return sortable(minute, 9);
}

export function spanOf(item: Item): { minute: number; firstSeq: number; lastSeq: number } {
  const [minute = 0, firstSeq = 0, lastSeq = 0] = (item.run?.S ?? '')
    .split('.')
    .map((hex) => Number.parseInt(hex, 16));
  return { minute, firstSeq, lastSeq };
}

export function toHistoryItem({ userId, minute, firstSeq, rates }: Run, expiresAtMs: number | null): Item {
  const packed = rates.map((rate, i) => packRate(rate, rates[i - 1]?.timestamp ?? minute * MINUTE_MS));
  return {
    userId: numberValue(userId),
    run: {
      S: `${minutePrefix(minute)}.${sortable(firstSeq, 14)}.${sortable(firstSeq + rates.length - 1, 14)}`,
    },
    v: numberValue(VERSION),
    data: { B: type.toBuffer(packed) },
    ...(expiresAtMs !== null && { expiresAt: expiryValue(expiresAtMs) }),
  };
}

export function fromHistoryItem(item: Item): Run {
  const userId = numberIn(item, 'userId') ?? 0;
  const { minute, firstSeq } = spanOf(item);
  const packed: PackedRate[] = type.fromBuffer(dataIn(item, VERSION));
  let sinceMs = minute * MINUTE_MS;
  const rates = packed.map((each, i) => {
    const rate = unpackRate(each, sinceMs, userId, firstSeq + i);
    sinceMs = rate.timestamp;
    return rate;
  });
  return { userId, minute, firstSeq, rates };
}
