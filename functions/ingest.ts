import { readBeats } from '../lib/http/beats-body.ts';
import { jsonBody } from '../lib/http/body.ts';
import { type HttpHandler, type HttpRequest, httpHandler } from '../lib/http/handler.ts';
import { NO_CONTENT, type Reply } from '../lib/http/replies.ts';
import { beatRecords } from '../lib/kafka/beat-records.ts';
import { createPublisher } from '../lib/kafka/publisher.ts';

/** Leaves time to answer 503 within five seconds. */
const PUBLISH_LIMIT_MS = 4000;

const publisher = createPublisher();

async function ingest({ event, requestId }: HttpRequest): Promise<Reply> {
  const beats = readBeats(jsonBody(event), event.requestContext.timeEpoch);
  await publisher.publish(await beatRecords(beats, requestId), PUBLISH_LIMIT_MS);
  return NO_CONTENT;
}

export const handler: HttpHandler = httpHandler({
  'POST /heart-beats': ingest,
  'POST /heart-beat-producer/heart-beats': ingest,
});
