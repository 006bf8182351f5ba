import avro from 'avsc';
import schema from '../../schemas/internal/envelope.avsc';
import { decodeFrom, encodeSmall } from '../avro/binary.ts';
import type { Beat } from '../domain/beat.ts';
import type { Position } from '../domain/positions.ts';
import type { RequestPlace } from '../domain/resends.ts';
import { type Header, headerValue, type OutgoingRecord } from './records.ts';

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

/** A foreign producer's record has an empty envelope. */
export function envelopeOf(record: OutgoingRecord): Envelope {
  const bytes = headerValue(record, ENVELOPE_HEADER);
  return bytes ? decodeFrom(type, bytes, 0) : FOREIGN;
}
