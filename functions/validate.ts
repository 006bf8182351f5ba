import { beatCodec } from '../lib/avro/beats.ts';
import { groupBy } from '../lib/domain/group.ts';
import { interleave } from '../lib/domain/interleave.ts';
import { laneOf } from '../lib/domain/positions.ts';
import { implausibility } from '../lib/domain/rate.ts';
import { envelopeHeader } from '../lib/kafka/envelope.ts';
import { type KafkaHandler, kafkaHandler } from '../lib/kafka/handler.ts';
import { createPublisher } from '../lib/kafka/publisher.ts';
import { type OutgoingRecord, textHeader, userKey } from '../lib/kafka/records.ts';
import { topicName } from '../lib/kafka/topics.ts';
import { countMetric } from '../lib/runtime/metrics.ts';
import { rateRule } from '../lib/settings/pipeline.ts';

const rule = rateRule();
const publisher = createPublisher();
const validTopic = topicName('valid');
const invalidTopic = topicName('invalid');

export const handler: KafkaHandler = kafkaHandler(beatCodec, publisher, async (deliveries) => {
  const encodeValid = await beatCodec.encoder(validTopic);
  const encodeInvalid = await beatCodec.encoder(invalidTopic);
  const out: OutgoingRecord[] = [];
  const invalid = new Map<string, number>();
  // Keyed anew from the value, because a foreign producer may have used a text key or none.
  for (const [userId, own] of groupBy(deliveries, ({ value }) => value?.userId)) {
    const key = userId === undefined ? null : userKey(userId);
    const ordered = interleave(
      own,
      ({ record }) => record.partition,
      ({ value }) => value?.timestamp ?? 0,
    );
    for (const { record, envelope, value: beat } of ordered) {
      const { requestId, place } = envelope;
      const position = {
        lane: laneOf('beats', record.partition),
        offset: record.offset,
        receivedAtMs: record.timestamp,
      };
      const reason = !beat ? 'null-value' : beat.userId <= 0 ? 'invalid-user-id' : implausibility(beat, rule);
      if (reason) {
        invalid.set(reason, (invalid.get(reason) ?? 0) + 1);
        const headers = [textHeader('reason', reason), envelopeHeader({ requestId, position })];
        out.push({
          topic: invalidTopic,
          key: key ?? record.key,
          value: beat && encodeInvalid(beat),
          headers,
        });
      }
      if (beat && beat.userId > 0) {
        // An implausible beat goes on as a tombstone, so that it resets the window in its turn.
        const headers = [envelopeHeader({ requestId, place, position, rejected: reason ? beat : null })];
        out.push({ topic: validTopic, key, value: reason ? null : encodeValid(beat), headers });
      }
    }
  }
  await publisher.publish(out);
  for (const [reason, count] of invalid) countMetric('BeatsInvalid', count, { reason });
});
