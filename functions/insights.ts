import { alertOf } from '../lib/domain/alert.ts';
import { hrvOf } from '../lib/domain/hrv.ts';
import { type MinuteRates, summarise } from '../lib/domain/summary.ts';
import { readEpisodes } from '../lib/dynamo/episodes.ts';
import { readMinutes } from '../lib/dynamo/history.ts';
import { forUser, type UserRequest } from '../lib/http/guarded.ts';
import { type HttpHandler, httpHandler } from '../lib/http/handler.ts';
import {
  cursorParameter,
  limitParameter,
  numberParameter,
  pinnedRange,
  rangeParameters,
  refuseRateParameters,
} from '../lib/http/parameters.ts';
import { Problem } from '../lib/http/problem.ts';
import { json, nextLink, pageTimer, type Reply, urlWith } from '../lib/http/replies.ts';

const MAX_STEP_SECONDS = 7 * 86_400;
const HRV_TIME_MS = 25_000;

async function summary({ event, userId }: UserRequest): Promise<Reply> {
  refuseRateParameters(event);
  const range = rangeParameters(event, Date.now());
  const stepMs = (numberParameter(event, 'stepSeconds', 1, MAX_STEP_SECONDS) ?? 60) * 1000;
  const { buckets, nextMs } = await summarise(
    readMinutes(userId, range),
    stepMs,
    limitParameter(event),
    pageTimer(),
  );
  return json(
    buckets,
    nextLink(nextMs === null ? null : urlWith(event, pinnedRange({ ...range, fromMs: nextMs }))),
  );
}

async function hrv({ event, userId }: UserRequest): Promise<Reply> {
  refuseRateParameters(event);
  const range = rangeParameters(event, Date.now(), 300);
  const tooLong = pageTimer(HRV_TIME_MS);
  // The figures of a range cannot be paged, and those of a part of it would mislead.
  async function* wholeOrNothing(): AsyncGenerator<MinuteRates> {
    for await (const minute of readMinutes(userId, range)) {
      if (tooLong())
        throw new Problem(400, 'The range holds too many beats for one reply. Ask for a shorter one.', {
          field: 'from',
        });
      yield minute;
    }
  }
  return json(await hrvOf(wholeOrNothing()));
}

async function alerts({ event, userId }: UserRequest): Promise<Reply> {
  refuseRateParameters(event);
  const range = rangeParameters(event, Date.now());
  const cursor = cursorParameter(event, /^ended(\.[\da-f]{12,14}){2}$/)?.[0];
  const { episodes, next } = await readEpisodes(userId, range, limitParameter(event), cursor);
  return json(
    episodes.map(alertOf),
    nextLink(next && urlWith(event, { ...pinnedRange(range), cursor: next })),
  );
}

export const handler: HttpHandler = httpHandler({
  'GET /users/{userId}/heart-rates/summary': forUser('read', summary),
  'GET /users/{userId}/hrv': forUser('read', hrv),
  'GET /users/{userId}/alerts': forUser('read', alerts),
});
