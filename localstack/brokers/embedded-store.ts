import avro from 'avsc';
import { ClassicLevel } from 'classic-level';
import type { Header, OutgoingRecord } from '../../lib/kafka/records.ts';
import schema from '../../schemas/internal/embedded-segment.avsc';
import type { LogRecord, Offsets, TopicSpec } from './broker.ts';

// Keys, format 1:
//   1/topic/<name>                          its spec, as JSON
//   1/group/<group>/<topic>/<partition>     the committed offset
//   1/end/<topic>/<partition>               the next offset
//   1/log/<topic>/<partition>/<end>         a segment, under the offset that follows its last record
const MAX_RECORDS_PER_READ = 10_000;
const segmentType = avro.Type.forSchema(schema);

interface StoredSegment {
  timestamp: number;
  records: { key: Buffer | null; value: Buffer | null; headers: { name: string; value: Buffer }[] }[];
}

export interface Segment {
  topic: string;
  partition: number;
  end: number;
  timestamp: number;
  records: OutgoingRecord[];
}

const under = (prefix: string): { gt: string; lt: string } => ({ gt: prefix, lt: `${prefix}\uffff` });
const lastPart = (key: string): number => Number(key.slice(key.lastIndexOf('/') + 1));
const logPrefix = (topic: string, partition: number): string => `1/log/${topic}/${partition}/`;
const logKey = (topic: string, partition: number, end: number): string =>
  logPrefix(topic, partition) + String(end).padStart(16, '0');

/** LevelDB hands each write to the operating system before it resolves, so it survives the process. */
export class EmbeddedStore {
  readonly #db: ClassicLevel<string, Buffer>;

  constructor(folder: string) {
    this.#db = new ClassicLevel(folder, { valueEncoding: 'buffer' });
  }

  async topics(): Promise<TopicSpec[]> {
    return (await this.#db.values(under('1/topic/')).all()).map((json) => JSON.parse(String(json)));
  }

  saveTopic(spec: TopicSpec): Promise<void> {
    return this.#db.put(`1/topic/${spec.name}`, Buffer.from(JSON.stringify(spec)));
  }

  async #offsets(prefix: string): Promise<Map<number, number>> {
    const entries = await this.#db.iterator(under(prefix)).all();
    return new Map(entries.map(([key, offset]) => [lastPart(key), Number(String(offset))]));
  }

  ends(topic: string): Promise<Map<number, number>> {
    return this.#offsets(`1/end/${topic}/`);
  }

  committed(group: string, topic: string): Promise<Offsets> {
    return this.#offsets(`1/group/${group}/${topic}/`);
  }

  commit(group: string, topic: string, offsets: Offsets): Promise<void> {
    const batch = this.#db.batch();
    for (const [partition, offset] of offsets) {
      batch.put(`1/group/${group}/${topic}/${partition}`, Buffer.from(String(offset)));
    }
    return batch.write();
  }

  /** All or nothing. */
  append(segments: readonly Segment[]): Promise<void> {
    const batch = this.#db.batch();
    for (const { topic, partition, end, timestamp, records } of segments) {
      const stored: StoredSegment = {
        timestamp,
        records: records.map(({ key, value, headers }) => {
          return { key, value, headers: headers.map((header) => ({ name: header[0], value: header[1] })) };
        }),
      };
      batch.put(logKey(topic, partition, end), segmentType.toBuffer(stored));
      batch.put(`1/end/${topic}/${partition}`, Buffer.from(String(end)));
    }
    return batch.write();
  }

  async read(
    topic: string,
    partition: number,
    from: number,
    limit = MAX_RECORDS_PER_READ,
  ): Promise<LogRecord[]> {
    const found: LogRecord[] = [];
    const range = { ...under(logPrefix(topic, partition)), gt: logKey(topic, partition, from) };
    for await (const [key, bytes] of this.#db.iterator(range)) {
      const { timestamp, records }: StoredSegment = segmentType.fromBuffer(bytes);
      const first = lastPart(key) - records.length;
      records.forEach(({ key, value, headers }, i) => {
        if (first + i < from) return;
        const pairs = headers.map((header): Header => [header.name, header.value]);
        found.push({
          topic,
          partition,
          offset: first + i,
          timestamp,
          appendTime: true,
          key,
          value,
          headers: pairs,
        });
      });
      if (found.length >= limit) break;
    }
    return found;
  }

  async trim(topic: string, partition: number, beforeMs: number): Promise<void> {
    const range = under(logPrefix(topic, partition));
    let last: string | undefined;
    for await (const [key, bytes] of this.#db.iterator(range)) {
      const { timestamp }: StoredSegment = segmentType.fromBuffer(bytes);
      if (timestamp >= beforeMs) break;
      last = key;
    }
    if (last) await this.#db.clear({ gt: range.gt, lte: last });
  }

  async open(): Promise<void> {
    await this.#db.open();
  }

  close(): Promise<void> {
    return this.#db.close();
  }
}
