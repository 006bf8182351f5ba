import type { Beat } from '../domain/beat.ts';
import { groupBy } from '../domain/group.ts';
import { interleave } from '../domain/interleave.ts';
import { laneOf } from '../domain/positions.ts';
import { implausibility, type RateRule } from '../domain/rate.ts';
import { envelopeHeader } from './envelope.ts';
import type { Delivery } from './handler.ts';
import { type OutgoingRecord, textHeader, userKey } from './records.ts';

export interface Destination {
  topic: string;
  encode(beat: Beat): Buffer;
}

/** What a batch from heart-beats becomes, and how many beats were set aside for each reason. */
export function validated(
  deliveries: readonly Delivery<Beat>[],
  rule: RateRule,
  valid: Destination,
  invalid: Destination,
): { records: OutgoingRecord[]; reasons: Map<string, number> } {
  const records: OutgoingRecord[] = [];
  const reasons = new Map<string, number>();
  // Keyed anew from the value, because a foreign producer may have used a text key or none.
  for (const [userId, own] of groupBy(deliveries, ({ value, envelope }) => value?.userId ?? envelope.erase)) {
    const key = userId === null ? null : userKey(userId);
    const ordered = interleave(
      own,
      ({ record }) => record.partition,
      ({ value }) => value?.timestamp ?? 0,
    );
    for (const { record, envelope, value: beat } of ordered) {
      const { requestId, place, erase } = envelope;
      const position = {
        lane: laneOf('beats', record.partition),
        offset: record.offset,
        receivedAtMs: record.timestamp,
      };
      const reason = beat
        ? beat.userId > 0
          ? implausibility(beat, rule)
          : 'invalid-user-id'
        : erase
          ? null
          : 'null-value';
      if (reason) {
        const headers = [textHeader('reason', reason), envelopeHeader({ requestId, position })];
        records.push({
          topic: invalid.topic,
          key: key ?? record.key,
          value: beat && invalid.encode(beat),
          headers,
        });
        reasons.set(reason, (reasons.get(reason) ?? 0) + 1);
      }
      if (userId !== null && userId > 0) {
        // An implausible beat, like an erasure, goes on as a tombstone, so that it takes effect in its turn.
        const headers = [
          envelopeHeader({ requestId, place, position, erase, rejected: reason ? beat : null }),
        ];
        records.push({
          topic: valid.topic,
          key,
          value: beat && !reason ? valid.encode(beat) : null,
          headers,
        });
      }
    }
  }
  return { records, reasons };
}
