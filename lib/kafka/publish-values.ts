import type { Codec } from '../avro/codec.ts';
import { type Publisher, userKey } from './records.ts';
import { type TopicKey, topicName } from './topics.ts';

/** Publishes values that need no envelope, each under its user's key. */
export async function publishValues<T extends { userId: number }>(
  publisher: Publisher,
  key: TopicKey,
  codec: Codec<T>,
  values: readonly T[],
): Promise<void> {
  if (values.length === 0) return;
  const topic = topicName(key);
  const encode = await codec.encoder(topic);
  await publisher.publish(
    values.map((value) => ({ topic, key: userKey(value.userId), value: encode(value), headers: [] })),
  );
}
