import { createHash } from 'node:crypto';
import { beatCodec } from '../avro/beats.ts';
import type { Beat } from '../domain/beat.ts';
import { byUser } from '../domain/group.ts';
import { FINGERPRINT_BYTES } from '../domain/resends.ts';
import { envelopeHeader } from './envelope.ts';
import { type OutgoingRecord, userKey } from './records.ts';
import { topicName } from './topics.ts';

export interface PostedBeat extends Beat {
  deviceTime: boolean;
}

function fingerprintOf(text: string): number {
  return createHash('sha256').update(text).digest().readUIntBE(0, FINGERPRINT_BYTES);
}

/**
 * The records of one request, user by user. Beats with the device's time are known by their content, so that a
 * resend is recognised. The others are known by the request's id, so that only our own retries are.
 */
export async function beatRecords(
  beats: readonly PostedBeat[],
  requestId: string,
): Promise<OutgoingRecord[]> {
  const topic = topicName('beats');
  const encode = await beatCodec.encoder(topic);
  return [...byUser(beats)].flatMap(([userId, own]) => {
    const key = userKey(userId);
    const content = own.map((beat) => (beat.deviceTime ? `${beat.timestamp} ${beat.hri} ${beat.qrs},` : ''));
    const timed = { fingerprint: fingerprintOf(content.join('')), count: 0 };
    const untimed = { fingerprint: fingerprintOf(requestId), count: 0 };
    return own.map((beat) => {
      const group = beat.deviceTime ? timed : untimed;
      const place = { fingerprint: group.fingerprint, index: group.count++, deviceTime: beat.deviceTime };
      return { topic, key, value: encode(beat), headers: [envelopeHeader({ requestId, place })] };
    });
  });
}
