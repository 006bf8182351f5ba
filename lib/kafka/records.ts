export type Header = readonly [name: string, value: Buffer];

export interface OutgoingRecord {
  topic: string;
  key: Buffer | null;
  /** Null is a tombstone. */
  value: Buffer | null;
  headers: readonly Header[];
}

/** Where and when a broker stored a record. */
export interface Receipt {
  partition: number;
  offset: number;
  timestamp: number;
}

export interface StoredRecord extends OutgoingRecord, Receipt {}

export interface Publisher {
  /**
   * Resolves, with a receipt for each record, once all in-sync replicas have them all. Whatever fails, the
   * first copies of a partition's records stand in the order given, with none skipped; repeats may follow.
   */
  publish(records: readonly OutgoingRecord[], limitMs?: number): Promise<Receipt[]>;
  /** Rejects unless the topic can be written to. */
  check(topic: string): Promise<void>;
}

/** The key of all of a user's records: the id as Java's LongSerializer writes it. */
export function userKey(userId: number): Buffer {
  const key = Buffer.allocUnsafe(8);
  key.writeBigInt64BE(BigInt(userId));
  return key;
}

export function headerValue(record: OutgoingRecord, name: string): Buffer | undefined {
  return record.headers.findLast((header) => header[0] === name)?.[1];
}

export function textHeader(name: string, value: string | number): Header {
  return [name, Buffer.from(String(value))];
}
