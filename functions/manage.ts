import { deleteRule, deleteWatch, loadWatches, saveRule } from '../lib/dynamo/alert-rules.ts';
import { jsonBody } from '../lib/http/body.ts';
import { forUser } from '../lib/http/guarded.ts';
import { type HttpHandler, httpHandler } from '../lib/http/handler.ts';
import { Problem } from '../lib/http/problem.ts';
import { ACCEPTED, json, NO_CONTENT } from '../lib/http/replies.ts';
import { readRule } from '../lib/http/rule-body.ts';
import { erasureRecord, PUBLISH_LIMIT_MS } from '../lib/kafka/beat-records.ts';
import { createPublisher } from '../lib/kafka/publisher.ts';

const publisher = createPublisher();

export const handler: HttpHandler = httpHandler({
  'PUT /users/{userId}/alert-rule': forUser('manage', async ({ event, userId }) => {
    const rule = readRule(jsonBody(event));
    await saveRule(userId, rule);
    return json(rule);
  }),
  'GET /users/{userId}/alert-rule': forUser('manage', async ({ userId }) => {
    const [watch] = await loadWatches([userId]);
    if (!watch?.rule) throw new Problem(404, `User ${userId} has no alert rule.`);
    return json(watch.rule);
  }),
  'DELETE /users/{userId}/alert-rule': forUser('manage', async ({ userId }) => {
    await deleteRule(userId);
    return NO_CONTENT;
  }),
  'DELETE /users/{userId}': forUser('manage', async ({ userId, requestId }) => {
    // The rule goes now, so that one set after this reply is safe. The rest takes its turn among the beats.
    await deleteWatch(userId);
    await publisher.publish([erasureRecord(userId, requestId)], PUBLISH_LIMIT_MS);
    return ACCEPTED;
  }),
});
