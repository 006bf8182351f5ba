import type { Beat } from '../domain/beat.ts';
import { laneOf } from '../domain/positions.ts';
import type { Arrival } from '../domain/user-state.ts';
import { REDRIVEN_HEADER } from './dead-letters.ts';
import type { Delivery } from './handler.ts';

export interface TracedArrival extends Arrival {
  requestId: string;
}

/** What a batch from heart-beats-valid asks of `compute`. A foreign producer's tombstone asks nothing. */
export function arrivalsOf(deliveries: readonly Delivery<Beat>[]): TracedArrival[] {
  const arrivals: TracedArrival[] = [];
  for (const { record, envelope, value } of deliveries) {
    const beat = value ?? envelope.rejected;
    const userId = beat?.userId ?? envelope.erase ?? 0;
    if (userId <= 0) continue;
    // A record that is put back has been overtaken since, and its first position would pass for a repeat.
    const position = (record.rawHeader(REDRIVEN_HEADER) ? null : envelope.position) ?? {
      lane: laneOf('valid', record.partition),
      offset: record.offset,
      receivedAtMs: record.timestamp,
    };
    arrivals.push({
      userId,
      beat,
      position,
      place: envelope.place,
      requestId: envelope.requestId,
    });
  }
  return arrivals;
}
