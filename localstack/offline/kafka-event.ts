import type { EventRecord, KafkaEvent } from '../../lib/kafka/lambda-event.ts';
import type { LogRecord } from '../brokers/broker.ts';

export const MAX_EVENT_BYTES = 6_000_000;

function signedBytes(bytes: Buffer): number[] {
  const signed = new Array<number>(bytes.length);
  for (let i = 0; i < bytes.length; i++) signed[i] = ((bytes[i] ?? 0) << 24) >> 24;
  return signed;
}

function toEventRecord({
  topic,
  partition,
  offset,
  timestamp,
  appendTime,
  key,
  value,
  headers,
}: LogRecord): EventRecord {
  const timestampType = appendTime ? 'LOG_APPEND_TIME' : 'CREATE_TIME';
  const record: EventRecord = { topic, partition, offset, timestamp, timestampType };
  if (key) record.key = key.toString('base64');
  if (value) record.value = value.toString('base64');
  record.headers = headers.map(([name, bytes]) => ({ [name]: signedBytes(bytes) }));
  return record;
}

/** Never less than the record takes in the event's JSON. */
export function eventBytes({ topic, key, value, headers }: LogRecord): number {
  let bytes = 170 + topic.length + (((key?.length ?? 0) + (value?.length ?? 0)) * 4) / 3;
  for (const [name, content] of headers) bytes += 8 + 6 * name.length + 5 * content.length;
  return bytes;
}

/** Takes one list of records for each partition. */
export function toKafkaEvent(partitions: readonly LogRecord[][], bootstrapServers: string): KafkaEvent {
  const entries = partitions.map((own) => [`${own[0]?.topic}-${own[0]?.partition}`, own.map(toEventRecord)]);
  return { eventSource: 'SelfManagedKafka', bootstrapServers, records: Object.fromEntries(entries) };
}
