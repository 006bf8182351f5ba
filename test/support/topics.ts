import { onTestFinished } from 'vitest';
import { connectBroker } from '../../localstack/brokers/connect.ts';

export function brokerOf({ dataDir }) {
  const broker = connectBroker(dataDir);
  onTestFinished(() => broker.close());
  return broker;
}

/** Everything in the topic now, or what came after `since`, an earlier result of `ranges`. */
export async function readTopic(broker, topic, since = undefined) {
  const ranges = await broker.ranges(topic);
  const from = new Map(ranges.map(({ partition, start }) => [partition, since?.[partition]?.end ?? start]));
  const records = [];
  while (ranges.some(({ partition, end }) => from.get(partition) < end)) {
    for (const fetched of await broker.fetch(topic, from, 100)) {
      for (const record of fetched.records) records.push(record);
      from.set(fetched.partition, fetched.nextOffset);
    }
  }
  return records;
}

export const header = (record, name) => record.headers.findLast(([own]) => own === name)?.[1].toString();

export const keyedBy = (userId) => (record) =>
  record.key?.length === 8 && record.key.readBigInt64BE() === BigInt(userId);
