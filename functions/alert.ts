import { alertCodec } from '../lib/avro/alerts.ts';
import { rateCodec } from '../lib/avro/rates.ts';
import { NEW_ALERT_TRACK, watchRates } from '../lib/domain/alert.ts';
import { distinctByUser } from '../lib/domain/runs.ts';
import { loadWatches, saveTrack } from '../lib/dynamo/alert-rules.ts';
import { CONCURRENT_CALLS } from '../lib/dynamo/client.ts';
import { purgeEpisodes, saveEnded } from '../lib/dynamo/episodes.ts';
import { loadErasedSeqs } from '../lib/dynamo/erased.ts';
import { type KafkaHandler, kafkaHandler, valuesOf } from '../lib/kafka/handler.ts';
import { publishValues } from '../lib/kafka/publish-values.ts';
import { createPublisher } from '../lib/kafka/publisher.ts';
import { eachLimited } from '../lib/runtime/async.ts';
import { retentionMs } from '../lib/settings/pipeline.ts';

const keepMs = retentionMs();
const publisher = createPublisher();

export const handler: KafkaHandler = kafkaHandler(rateCodec, publisher, async (deliveries) => {
  const rates = distinctByUser(valuesOf(deliveries));
  const watches = await loadWatches(rates.keys());
  const erasedBefore = await loadErasedSeqs(watches.map(({ userId }) => userId));
  const changed = watches.flatMap((watch) => {
    const erasedSeq = erasedBefore(watch.userId);
    const stale = (watch.track.stretch?.firstSeq ?? watch.track.seq) <= erasedSeq;
    const before = stale ? { ...NEW_ALERT_TRACK, seq: erasedSeq } : watch.track;
    const { track, events } = watchRates(before, rates.get(watch.userId) ?? [], watch.rule);
    return track === before && !(stale && watch.track.stretch) ? [] : [{ ...watch, track, events }];
  });
  const events = changed.flatMap((each) => each.events);
  const ended = events.filter(({ endedAt }) => endedAt !== null);
  // As in compute, the track is saved last, so a failure repeats the same episodes instead of losing them.
  await saveEnded(ended, keepMs === null ? null : Date.now() + keepMs);
  const erasedAfter = await loadErasedSeqs(ended.map(({ userId }) => userId));
  for (const { userId, firstSeq } of ended) {
    if (firstSeq <= erasedAfter(userId)) await purgeEpisodes(userId, erasedAfter(userId));
  }
  await publishValues(publisher, 'alerts', alertCodec, events);
  await eachLimited(changed, CONCURRENT_CALLS, saveTrack);
});
