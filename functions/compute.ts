import { beatCodec } from '../lib/avro/beats.ts';
import { erasureCodec } from '../lib/avro/erasures.ts';
import { byUser } from '../lib/domain/group.ts';
import { fold } from '../lib/domain/user-state.ts';
import { loadStates, saveStates } from '../lib/dynamo/states.ts';
import { arrivalsOf } from '../lib/kafka/arrivals.ts';
import { type KafkaHandler, kafkaHandler } from '../lib/kafka/handler.ts';
import { publishValues } from '../lib/kafka/publish-values.ts';
import { createPublisher } from '../lib/kafka/publisher.ts';
import { rateRecords } from '../lib/kafka/rate-records.ts';
import { countMetric, delayMetric } from '../lib/runtime/metrics.ts';
import { rateRule } from '../lib/settings/pipeline.ts';

const rule = rateRule();
const publisher = createPublisher();

export const handler: KafkaHandler = kafkaHandler(beatCodec, publisher, async (deliveries) => {
  const users = byUser(arrivalsOf(deliveries));
  const stateOf = await loadStates(users.keys());
  const results = [...users].map(([userId, arrivals]) => {
    const { revision, state } = stateOf(userId);
    return { userId, revision, ...fold(state, arrivals, rule) };
  });
  // Publish first. A failure before the save repeats the same rates; the other order would lose them.
  await publisher.publish(await rateRecords(results));
  delayMetric(
    results.flatMap(({ computed }) => computed.map(({ arrival }) => arrival.position.receivedAtMs)),
  );
  await saveStates(results.filter(({ changed }) => changed));
  // After the save, because `erase` goes by the state. Also for a repeat, in case this step was what failed.
  const erased = results.filter(({ userId }) => users.get(userId)?.some(({ beat }) => beat === null));
  const notices = erased.map(({ userId, state }) => ({ userId, throughSeq: state.erased?.seq ?? 0 }));
  await publishValues(publisher, 'erasures', erasureCodec, notices);
  countMetric(
    'Resends',
    results.reduce((sum, { resends }) => sum + resends, 0),
  );
});
