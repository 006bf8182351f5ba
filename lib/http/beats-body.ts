import { MAX_BEATS_PER_REQUEST, MAX_USER_ID, toQrs } from '../domain/beat.ts';
import { MAX_AHEAD_MS } from '../domain/time.ts';
import type { PostedBeat } from '../kafka/beat-records.ts';
import { isObject } from './body.ts';
import { Problem } from './problem.ts';
import { toEpochMs, toNumber } from './values.ts';

const MAX_INT = 2 ** 31 - 1;
/** The Avro codec loses the sign of longs below this. */
const MIN_USER_ID = -(2 ** 52);

function readBeat(sent: unknown, index: number | undefined, nowMs: number): PostedBeat {
  const subject = index === undefined ? '' : `Beat ${index}: `;
  if (!isObject(sent)) {
    throw new Problem(400, `${subject}a beat must be an object with userId, hri and qrs.`, { index });
  }
  const fault = (field: string, complaint: string, limit?: number): Problem => {
    const detail = sent[field] === undefined ? 'is missing' : complaint;
    return new Problem(400, `${subject}${field} ${detail}.`, { field, index, limit });
  };

  const userId = toNumber(sent.userId);
  if (userId === undefined || Math.floor(userId) !== userId) throw fault('userId', 'must be a whole number');
  if (userId > MAX_USER_ID) throw fault('userId', `must be at most ${MAX_USER_ID}`, MAX_USER_ID);
  if (userId < MIN_USER_ID) throw fault('userId', `must be at least ${MIN_USER_ID}`, MIN_USER_ID);

  const hri = toNumber(sent.hri);
  if (hri === undefined) throw fault('hri', 'must be a number');
  if (Math.abs(hri) > MAX_INT) throw fault('hri', `must be within ±${MAX_INT}`, MAX_INT);

  const qrs = typeof sent.qrs === 'string' || typeof sent.qrs === 'number' ? toQrs(sent.qrs) : undefined;
  if (qrs === undefined) throw fault('qrs', 'must be one of A, V, N, F, P, X, or its position 0 to 5');

  const deviceTime = sent.timestamp !== undefined && sent.timestamp !== null;
  const timestamp = deviceTime ? toEpochMs(sent.timestamp) : nowMs;
  if (typeof timestamp === 'string') throw fault('timestamp', timestamp);
  if (timestamp > nowMs + MAX_AHEAD_MS)
    throw fault('timestamp', 'lies more than 24 hours ahead', MAX_AHEAD_MS);

  return { userId, hri: Math.round(hri) | 0, qrs, timestamp, deviceTime };
}

/** Refuses only what cannot be read as beats. Whether a beat is plausible is for `validate` to say. */
export function readBeats(body: unknown, nowMs: number): PostedBeat[] {
  if (!Array.isArray(body)) return [readBeat(body, undefined, nowMs)];
  if (body.length > MAX_BEATS_PER_REQUEST) {
    const detail = `The request has ${body.length} beats. Send at most ${MAX_BEATS_PER_REQUEST} at a time.`;
    throw new Problem(413, detail, { limit: MAX_BEATS_PER_REQUEST });
  }
  return body.map((sent, index) => readBeat(sent, index, nowMs));
}
