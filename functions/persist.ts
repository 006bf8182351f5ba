import { rateCodec } from '../lib/avro/rates.ts';
import { byUser } from '../lib/domain/group.ts';
import { rangeOf, toRuns } from '../lib/domain/runs.ts';
import { loadErasedSeqs } from '../lib/dynamo/erased.ts';
import { purgeHistory, saveRuns } from '../lib/dynamo/history.ts';
import { type KafkaHandler, kafkaHandler, valuesOf } from '../lib/kafka/handler.ts';
import { createPublisher } from '../lib/kafka/publisher.ts';
import { retentionMs } from '../lib/settings/pipeline.ts';

const keepMs = retentionMs();

export const handler: KafkaHandler = kafkaHandler(rateCodec, createPublisher(), async (deliveries) => {
  const runs = toRuns(valuesOf(deliveries));
  // From the record's time and not the clock, so that a repeated batch does not extend a rate's life.
  const expiries =
    keepMs === null
      ? null
      : new Map(deliveries.map(({ value, record }) => [value, record.timestamp + keepMs]));
  await saveRuns(runs, ({ rates }) => expiries?.get(rates.at(-1) ?? null) ?? null);
  // After the write: either this sees an erasure, or that erasure's own purge comes later and sees the write.
  const users = byUser(runs);
  const erasedSeqOf = await loadErasedSeqs(users.keys());
  for (const [userId, own] of users) {
    const late = own.filter(({ firstSeq }) => firstSeq <= erasedSeqOf(userId));
    if (late.length > 0) await purgeHistory(userId, erasedSeqOf(userId), rangeOf(late), () => false);
  }
});
