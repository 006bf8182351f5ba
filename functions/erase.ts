import { type ErasureNotice, erasureCodec } from '../lib/avro/erasures.ts';
import { ALL_TIME } from '../lib/domain/time.ts';
import { purgeEpisodes } from '../lib/dynamo/episodes.ts';
import { loadErasedSeq } from '../lib/dynamo/erased.ts';
import { purgeHistory } from '../lib/dynamo/history.ts';
import { type KafkaHandler, kafkaHandler, valuesOf } from '../lib/kafka/handler.ts';
import { publishValues } from '../lib/kafka/publish-values.ts';
import { createPublisher } from '../lib/kafka/publisher.ts';

const RESERVE_MS = 60_000;

const publisher = createPublisher();

export const handler: KafkaHandler = kafkaHandler(erasureCodec, publisher, async (deliveries, context) => {
  const mustStop = (): boolean => context.getRemainingTimeInMillis() < RESERVE_MS;
  const unfinished: ErasureNotice[] = [];
  for (const notice of valuesOf(deliveries)) {
    const { userId } = notice;
    // The state decides how far to go, so a stray record on this topic can delete nothing.
    const erasedSeq = await loadErasedSeq(userId);
    if (await purgeHistory(userId, erasedSeq, ALL_TIME, mustStop)) await purgeEpisodes(userId, erasedSeq);
    else unfinished.push(notice);
  }
  // A history too long for one invocation goes to the back of the queue.
  await publishValues(publisher, 'erasures', erasureCodec, unfinished);
});
