import avro from 'avsc';
import schema from '../../schemas/internal/envelope.avsc';
import { decodeFrom, encodeSmall } from '../avro/binary.ts';
import type { Beat } from '../domain/beat.ts';
import type { Position } from '../domain/positions.ts';
import type { RequestPlace } from '../domain/resends.ts';
import type { DeliveredRecord } from './lambda-event.ts';
import type { Header } from './records.ts';

/** What travels beside a value. It is one binary header, because Lambda spells out each header byte in JSON. */
export interface Envelope {
  requestId: string;
  place: RequestPlace | null;
  position: Position | null;
  rejected: Beat | null;
  erase: number | null;
}

export const ENVELOPE_HEADER = 'heartwire.v1';
const type = avro.Type.forSchema(schema);
const FOREIGN: Envelope = { requestId: '', place: null, position: null, rejected: null, erase: null };

export function envelopeHeader(parts: Partial<Envelope>): Header {
  const { requestId = '', place = null, position = null, rejected = null, erase = null } = parts;
  return [ENVELOPE_HEADER, encodeSmall(type, { requestId, place, position, rejected, erase })];
}

export function decodeEnvelope(bytes: Buffer): Envelope {
  return decodeFrom(type, bytes, 0);
}

/** Reads the envelopes of one batch. A foreign producer's record has an empty one. */
export function envelopeReader(): (record: DeliveredRecord) => Envelope {
  let lastBytes: readonly number[] = [];
  let last = FOREIGN;
  return (record) => {
    const bytes = record.rawHeader(ENVELOPE_HEADER);
    if (!bytes) return FOREIGN;
    // The rates of one request all have the same.
    let same = bytes.length === lastBytes.length;
    for (let i = bytes.length - 1; same && i >= 0; i--) same = bytes[i] === lastBytes[i];
    if (!same) {
      last = decodeEnvelope(Buffer.from(bytes));
      lastBytes = bytes;
    }
    return last;
  };
}
