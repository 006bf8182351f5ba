import { requireUser } from '../lib/auth/verify.ts';
import { readBeats } from '../lib/http/beats-body.ts';
import { jsonBody } from '../lib/http/body.ts';
import { guarded } from '../lib/http/guarded.ts';
import { type HttpHandler, httpHandler } from '../lib/http/handler.ts';
import { NO_CONTENT } from '../lib/http/replies.ts';
import { beatRecords } from '../lib/kafka/beat-records.ts';
import { createPublisher } from '../lib/kafka/publisher.ts';
import { countMetric } from '../lib/runtime/metrics.ts';

/** Leaves time to answer 503 within five seconds. */
const PUBLISH_LIMIT_MS = 4000;

const publisher = createPublisher();

const ingest = guarded('write', async ({ event, requestId, access }) => {
  const beats = readBeats(jsonBody(event), event.requestContext.timeEpoch);
  for (const [index, { userId }] of beats.entries()) requireUser(access, userId, index);
  await publisher.publish(await beatRecords(beats, requestId), PUBLISH_LIMIT_MS);
  countMetric('BeatsAccepted', beats.length);
  return NO_CONTENT;
});

export const handler: HttpHandler = httpHandler({
  'POST /heart-beats': ingest,
  'POST /heart-beat-producer/heart-beats': ingest,
});
