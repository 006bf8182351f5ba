import type { Cluster } from 'kafkajs';
import type { Header } from '../../lib/kafka/records.ts';
import type { Fetched, Offsets } from './broker.ts';
import { registerDecompression } from './decompress.ts';

registerDecompression();

/** Lambda's pollers have no isolation setting, so aborted records must be assumed to arrive. */
const READ_UNCOMMITTED = 0;
const PARTITION_BYTES = 1024 * 1024;

interface FetchedMessage {
  offset: string;
  timestamp: string;
  key: Buffer | null;
  value: Buffer | null;
  headers?: Record<string, Buffer | null | (Buffer | null)[]>;
  isControlRecord?: boolean;
  batchContext?: { timestampType: number };
}

interface FetchReply {
  responses: { partitions: { partition: number; messages: FetchedMessage[] }[] }[];
}

function headersOf(message: FetchedMessage): Header[] {
  return Object.entries(message.headers ?? {}).flatMap(([name, values]) =>
    [values].flat().map((value): Header => [name, value ?? Buffer.alloc(0)]),
  );
}

export async function fetchFromLeader(
  cluster: Cluster,
  leader: number,
  topic: string,
  from: Offsets,
  waitMs: number,
): Promise<Fetched[]> {
  const broker = await cluster.findBroker({ nodeId: String(leader) });
  const partitions = [...from].map(([partition, offset]) => {
    return { partition, fetchOffset: String(offset), maxBytes: PARTITION_BYTES };
  });
  const reply: FetchReply = await broker.fetch({
    isolationLevel: READ_UNCOMMITTED,
    maxWaitTime: Math.ceil(waitMs),
    maxBytes: 4 * PARTITION_BYTES,
    topics: [{ topic, partitions }],
  });
  return reply.responses
    .flatMap((response) => response.partitions)
    .filter(({ messages }) => messages.length > 0)
    .map(({ partition, messages }) => ({
      partition,
      nextOffset: Number(messages.at(-1)?.offset) + 1,
      records: messages
        // The broker returns whole batches, which can begin before the offset asked for.
        .filter((message) => !message.isControlRecord && Number(message.offset) >= (from.get(partition) ?? 0))
        .map((message) => ({
          topic,
          partition,
          offset: Number(message.offset),
          timestamp: Number(message.timestamp),
          appendTime: message.batchContext?.timestampType === 1,
          key: message.key,
          value: message.value,
          headers: headersOf(message),
        })),
    }));
}
