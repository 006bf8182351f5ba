import { rateCodec } from '../avro/rates.ts';
import type { Folded } from '../domain/user-state.ts';
import type { TracedArrival } from './arrivals.ts';
import { envelopeHeader } from './envelope.ts';
import { type Header, type OutgoingRecord, userKey } from './records.ts';
import { topicName } from './topics.ts';

const topic = topicName('rates');

export async function rateRecords(
  users: readonly (Folded<TracedArrival> & { userId: number })[],
): Promise<OutgoingRecord[]> {
  const encode = await rateCodec.encoder(topic);
  const records: OutgoingRecord[] = [];
  const headersByRequest = new Map<string, Header[]>();
  for (const { userId, computed } of users) {
    const key = userKey(userId);
    for (const {
      rate,
      arrival: { requestId },
    } of computed) {
      const headers = headersByRequest.get(requestId) ?? [envelopeHeader({ requestId })];
      headersByRequest.set(requestId, headers);
      records.push({ topic, key, value: encode(rate), headers });
    }
  }
  return records;
}
