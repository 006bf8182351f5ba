import { type OutgoingRecord, type StoredRecord, textHeader } from './records.ts';
import { topicName } from './topics.ts';

/** Added after the record's own headers. */
export const DEAD_LETTER_HEADERS = {
  topic: 'dead-letter.topic',
  partition: 'dead-letter.partition',
  offset: 'dead-letter.offset',
  timestamp: 'dead-letter.timestamp',
  error: 'dead-letter.error',
} as const;

export function deadLetter(record: StoredRecord, error: string): OutgoingRecord {
  return {
    topic: topicName('deadLetters'),
    key: record.key,
    value: record.value,
    headers: [
      ...record.headers,
      textHeader(DEAD_LETTER_HEADERS.topic, record.topic),
      textHeader(DEAD_LETTER_HEADERS.partition, record.partition),
      textHeader(DEAD_LETTER_HEADERS.offset, record.offset),
      textHeader(DEAD_LETTER_HEADERS.timestamp, record.timestamp),
      textHeader(DEAD_LETTER_HEADERS.error, error.slice(0, 500)),
    ],
  };
}
