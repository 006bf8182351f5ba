import { MAX_USER_ID } from '../lib/domain/beat.ts';
import type { Rate } from '../lib/domain/rate.ts';
import { endOf, newestPage } from '../lib/domain/rate-page.ts';
import { newestFirst } from '../lib/domain/runs.ts';
import type { UserStatus } from '../lib/domain/user-status.ts';
import { readRuns } from '../lib/dynamo/history.ts';
import { listedAmong, listUsers, loadStates } from '../lib/dynamo/states.ts';
import { forUser, type GuardedRequest, guarded, type UserRequest } from '../lib/http/guarded.ts';
import { type HttpHandler, httpHandler } from '../lib/http/handler.ts';
import {
  cursorParameter,
  cursorText,
  limitParameter,
  numberParameter,
  pinnedRange,
  rangeParameters,
} from '../lib/http/parameters.ts';
import { json, nextLink, type Reply, urlWith } from '../lib/http/replies.ts';
import { rateRule } from '../lib/settings/pipeline.ts';

/** A page ends here even if it is not full, well before API Gateway's 30 seconds. */
const PAGE_TIME_MS = 10_000;

const { windowSize } = rateRule();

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
  const { seq, latest } = (await loadStates([userId]))(userId).state.track;
  return json({ userId, seq, latest, windowSize } satisfies UserStatus);
}

async function heartRates({ event, userId }: UserRequest): Promise<Reply> {
  const nowMs = Date.now();
  const range = rangeParameters(event, nowMs);
  const cursor = cursorParameter(event);
  const afterSeq = numberParameter(event, 'afterSeq', 0, Number.MAX_SAFE_INTEGER) ?? 0;
  const toMs = cursor ? Math.min(range.toMs, endOf(cursor)) : range.toMs;
  const wanted = (rate: Rate): boolean =>
    rate.seq > afterSeq &&
    rate.timestamp >= range.fromMs &&
    rate.timestamp < toMs &&
    (!cursor || newestFirst(cursor, rate) < 0);
  const runs = readRuns(userId, { ...range, toMs }, 'newest-first');
  const page = await newestPage(runs, wanted, limitParameter(event), () => Date.now() - nowMs > PAGE_TIME_MS);
  const next = page.next && urlWith(event, { ...pinnedRange(range), cursor: cursorText(page.next) });
  return json(page.rates, nextLink(next));
}

export const handler: HttpHandler = httpHandler({
  'GET /users': guarded('read', users),
  'GET /users/{userId}': forUser('read', user),
  'GET /users/{userId}/heart-rates': forUser('read', heartRates),
});
