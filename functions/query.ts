import { MAX_USER_ID } from '../lib/domain/beat.ts';
import type { Rate } from '../lib/domain/rate.ts';
import { endOf, newestPage } from '../lib/domain/rate-page.ts';
import { newestFirst } from '../lib/domain/runs.ts';
import { statusOf } from '../lib/domain/user-status.ts';
import { readRuns } from '../lib/dynamo/history.ts';
import { listedAmong, listUsers, loadStates } from '../lib/dynamo/states.ts';
import { forUser, type GuardedRequest, guarded, type UserRequest } from '../lib/http/guarded.ts';
import { type HttpHandler, httpHandler } from '../lib/http/handler.ts';
import {
  choiceParameter,
  cursorParameter,
  limitParameter,
  numberParameter,
  pinnedRange,
  rangeParameters,
} from '../lib/http/parameters.ts';
import { RATE_FORMATS } from '../lib/http/rate-formats.ts';
import { json, nextLink, pageTimer, type Reply, urlWith } from '../lib/http/replies.ts';
import { rateRule, retentionMs } from '../lib/settings/pipeline.ts';

const { windowSize } = rateRule();
const keepMs = retentionMs();

async function users({ event, access }: GuardedRequest): Promise<Reply> {
  const limit = limitParameter(event);
  const after = numberParameter(event, 'cursor', 0, MAX_USER_ID) ?? 0;
  const found =
    access.users === '*'
      ? await listUsers(after, limit + 1)
      : await listedAmong(access.users.filter((userId) => userId > after));
  const next = found.length > limit ? urlWith(event, { cursor: found[limit - 1] ?? null }) : null;
  return json(
    found.slice(0, limit).map((userId) => ({ userId })),
    nextLink(next),
  );
}

async function user({ userId }: UserRequest): Promise<Reply> {
  const { state } = (await loadStates([userId]))(userId);
  return json(statusOf(userId, state, windowSize, keepMs === null ? 0 : Date.now() - keepMs));
}

async function heartRates({ event, userId }: UserRequest): Promise<Reply> {
  const range = rangeParameters(event, Date.now());
  const format = RATE_FORMATS[choiceParameter(event, 'format', ['json', 'csv', 'fhir']) ?? 'json'];
  const afterSeq = numberParameter(event, 'afterSeq', 0, Number.MAX_SAFE_INTEGER) ?? 0;
  const parts = cursorParameter(event, /^(\d{1,15})_(\d{1,16})$/);
  const cursor = parts && { timestamp: Number(parts[1]), seq: Number(parts[2]) };
  const toMs = cursor ? Math.min(range.toMs, endOf(cursor)) : range.toMs;
  const wanted = (rate: Rate): boolean =>
    rate.seq > afterSeq &&
    rate.timestamp >= range.fromMs &&
    rate.timestamp < toMs &&
    (!cursor || newestFirst(cursor, rate) < 0);
  const limit = Math.min(limitParameter(event), format.maxPageSize);
  const { rates, next } = await newestPage(
    readRuns(userId, { ...range, toMs }, 'newest-first'),
    wanted,
    limit,
    pageTimer(),
  );
  const link = nextLink(
    next && urlWith(event, { ...pinnedRange(range), cursor: `${next.timestamp}_${next.seq}` }),
  );
  return { statusCode: 200, headers: { ...format.headers(userId), ...link }, body: format.write(rates) };
}

export const handler: HttpHandler = httpHandler({
  'GET /users': guarded('read', users),
  'GET /users/{userId}': forUser('read', user),
  'GET /users/{userId}/heart-rates': forUser('read', heartRates),
});
