import { rateCodec } from '../lib/avro/rates.ts';
import { toRuns } from '../lib/domain/runs.ts';
import { saveRuns } from '../lib/dynamo/history.ts';
import { type KafkaHandler, kafkaHandler, valuesOf } from '../lib/kafka/handler.ts';
import { createPublisher } from '../lib/kafka/publisher.ts';
import { retentionMs } from '../lib/settings/pipeline.ts';

const keepMs = retentionMs();

export const handler: KafkaHandler = kafkaHandler(rateCodec, createPublisher(), async (deliveries) => {
  // From the record's time and not the clock, so that a repeated batch does not extend a rate's life.
  const arrivedAtMs =
    keepMs === null ? null : new Map(deliveries.map(({ value, record }) => [value, record.timestamp]));
  await saveRuns(toRuns(valuesOf(deliveries)), ({ rates }) => {
    return keepMs === null ? null : (arrivedAtMs?.get(rates.at(-1) ?? null) ?? Date.now()) + keepMs;
  });
});
