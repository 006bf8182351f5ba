import type { Cluster, IHeaders } from 'kafkajs';
import { groupBy } from '../domain/group.ts';
import { partitioner } from './partitioner.ts';
import type { OutgoingRecord, Receipt } from './records.ts';

const ALL_IN_SYNC_REPLICAS = -1;

interface Batch {
  topic: string;
  partition: number;
  leader: number;
  records: OutgoingRecord[];
  receipts: Receipt[];
}

interface ProduceReply {
  topics: {
    topicName: string;
    partitions: { partition: number; baseOffset: string; logAppendTime: string }[];
  }[];
}

function toHeaders({ headers }: OutgoingRecord): IHeaders {
  const named: Record<string, Buffer[]> = Object.create(null);
  for (const [name, value] of headers) named[name] = [...(named[name] ?? []), value];
  return named;
}

async function sendTo(cluster: Cluster, leader: number, batches: Batch[], nowMs: number): Promise<void> {
  const broker = await cluster.findBroker({ nodeId: String(leader) });
  const reply: ProduceReply = await broker.produce({
    acks: ALL_IN_SYNC_REPLICAS,
    timeout: 10_000,
    topicData: [...groupBy(batches, (batch) => batch.topic)].map(([topic, own]) => ({
      topic,
      partitions: own.map(({ partition, records }) => ({
        partition,
        messages: records.map((record) => ({
          key: record.key,
          value: record.value,
          headers: toHeaders(record),
          timestamp: String(nowMs),
        })),
      })),
    })),
  });
  for (const { topic, partition, receipts } of batches) {
    const stored = reply.topics
      .find(({ topicName }) => topicName === topic)
      ?.partitions.find((each) => each.partition === partition);
    if (!stored) throw new Error(`the broker did not acknowledge ${topic}-${partition}`);
    const baseOffset = Number(stored.baseOffset);
    const appendedAtMs = Number(stored.logAppendTime);
    for (const receipt of receipts) {
      receipt.offset += baseOffset;
      if (appendedAtMs >= 0) receipt.timestamp = appendedAtMs;
    }
  }
}

/**
 * One try, one request for each leader. This goes around kafkajs's producer, which groups records in
 * quadratic time and whose idempotent mode can acknowledge a batch that the broker discarded.
 */
export async function produce(cluster: Cluster, records: readonly OutgoingRecord[]): Promise<Receipt[]> {
  const nowMs = Date.now();
  const topics = new Map<string, { place: (key: Buffer | null) => number; batches: Batch[] }>();
  const receipts = records.map((record) => {
    let topic = topics.get(record.topic);
    if (!topic) {
      const batches = cluster
        .findTopicPartitionMetadata(record.topic)
        .toSorted((a, b) => a.partitionId - b.partitionId)
        .map(({ partitionId, leader }): Batch => {
          return { topic: record.topic, partition: partitionId, leader, records: [], receipts: [] };
        });
      topic = { place: partitioner(batches.length), batches };
      topics.set(record.topic, topic);
    }
    const batch = topic.batches[topic.place(record.key)];
    if (!batch) throw new Error(`topic ${record.topic} has no partitions`);
    const receipt = { partition: batch.partition, offset: batch.records.length, timestamp: nowMs };
    batch.records.push(record);
    batch.receipts.push(receipt);
    return receipt;
  });
  const filled = [...topics.values()]
    .flatMap(({ batches }) => batches)
    .filter(({ records }) => records.length > 0);
  const leaders = groupBy(filled, (batch) => batch.leader);
  await Promise.all([...leaders].map(([leader, batches]) => sendTo(cluster, leader, batches, nowMs)));
  return receipts;
}
