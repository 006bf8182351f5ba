import type { Header, StoredRecord } from './records.ts';

/** A record as Lambda delivers it. AWS's own types miss that key and value can be absent. */
export interface EventRecord {
  topic: string;
  partition: number;
  offset: number;
  timestamp: number;
  timestampType: 'CREATE_TIME' | 'LOG_APPEND_TIME';
  key?: string | null;
  value?: string | null;
  /** One entry an object. Bytes are signed, as in Java. */
  headers?: Record<string, number[] | null>[];
}

export interface KafkaEvent {
  eventSource: 'SelfManagedKafka' | 'aws:kafka';
  bootstrapServers: string;
  /** Keyed by `<topic>-<partition>`. */
  records: Record<string, EventRecord[]>;
}

function fromBase64(text: string | null | undefined): Buffer | null {
  return typeof text === 'string' ? Buffer.from(text, 'base64') : null;
}

export function recordsOf(event: KafkaEvent): StoredRecord[] {
  return Object.values(event.records)
    .flat()
    .map((record) => {
      const { topic, partition, offset, timestamp } = record;
      const headers: Header[] = [];
      for (const header of record.headers ?? []) {
        for (const name in header) headers.push([name, Buffer.from(header[name] ?? [])]);
      }
      return {
        topic,
        partition,
        offset,
        timestamp,
        key: fromBase64(record.key),
        value: fromBase64(record.value),
        headers,
      };
    });
}
