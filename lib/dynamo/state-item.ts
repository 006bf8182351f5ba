import avro from 'avsc';
import schema from '../../schemas/internal/user-state.avsc';
import type { Position } from '../domain/positions.ts';
import { FINGERPRINT_BYTES } from '../domain/resends.ts';
import type { UserState } from '../domain/user-state.ts';
import { dataIn, type Item, numberIn, numberValue } from './client.ts';
import { type PackedRate, packRate, unpackRate } from './packed-rate.ts';

const VERSION = 1;
const REQUEST_BYTES = FINGERPRINT_BYTES + 2;
/** Leaves room for the other attributes within 1 KB, which is one write unit. */
const MAX_DATA_BYTES = 960;
/** The one partition of the index that lists users. */
export const LISTED = 'u';

interface PackedState {
  seq: number;
  window: readonly number[];
  latest: PackedRate | null;
  applied: readonly Position[];
  erasedAtMs: number | null;
  newestMs: number;
  beats: Buffer;
  requests: Buffer;
}

export interface StoredState {
  userId: number;
  /** Counts the saves; 0 for a user who has no item yet. */
  revision: number;
  state: UserState;
}

const type = avro.Type.forSchema(schema);

function pack({ track, applied, resends, erased }: UserState): Buffer {
  const beats = Buffer.allocUnsafe(resends.beats.length * FINGERPRINT_BYTES);
  resends.beats.forEach((fingerprint, i) => {
    beats.writeUIntBE(fingerprint, i * FINGERPRINT_BYTES, FINGERPRINT_BYTES);
  });
  const requests = Buffer.allocUnsafe(resends.requests.length * REQUEST_BYTES);
  resends.requests.forEach(({ fingerprint, count }, i) => {
    const countAt = requests.writeUIntBE(fingerprint, i * REQUEST_BYTES, FINGERPRINT_BYTES);
    requests.writeUInt16BE(count & 0xffff, countAt);
  });
  const latest = track.latest && packRate(track.latest, 0);
  const { seq, window } = track;
  const packed: PackedState = {
    seq,
    window,
    latest,
    applied,
    erasedAtMs: erased?.atMs ?? null,
    newestMs: resends.newestMs,
    beats,
    requests,
  };
  let data = type.toBuffer(packed);
  // Only a long window together with a dozen lanes gets here. The least recently used lanes make room.
  while (data.length > MAX_DATA_BYTES && packed.applied.length > 1) {
    packed.applied = packed.applied.slice(1);
    data = type.toBuffer(packed);
  }
  return data;
}

function unpack(data: Buffer, userId: number, erasedSeq: number): UserState {
  const { seq, window, latest, applied, erasedAtMs, newestMs, beats, requests }: PackedState =
    type.fromBuffer(data);
  const resends: UserState['resends'] = { newestMs, beats: [], requests: [] };
  for (let at = 0; at < beats.length; at += FINGERPRINT_BYTES) {
    resends.beats.push(beats.readUIntBE(at, FINGERPRINT_BYTES));
  }
  for (let at = 0; at < requests.length; at += REQUEST_BYTES) {
    const fingerprint = requests.readUIntBE(at, FINGERPRINT_BYTES);
    resends.requests.push({ fingerprint, count: requests.readUInt16BE(at + FINGERPRINT_BYTES) });
  }
  const erased = erasedAtMs === null ? null : { seq: erasedSeq, atMs: erasedAtMs };
  return {
    track: { seq, window, latest: latest && unpackRate(latest, 0, userId, seq) },
    applied,
    resends,
    erased,
  };
}

export function toStateItem({ userId, revision, state }: StoredState): Item {
  return {
    userId: numberValue(userId),
    v: numberValue(VERSION),
    rev: numberValue(revision),
    data: { B: pack(state) },
    ...(state.erased && { erased: numberValue(state.erased.seq) }),
    ...(state.track.latest && { listed: { S: LISTED } }),
  };
}

export function fromStateItem(item: Item): StoredState {
  const userId = numberIn(item, 'userId') ?? 0;
  return {
    userId,
    revision: numberIn(item, 'rev') ?? 0,
    state: unpack(dataIn(item, VERSION), userId, numberIn(item, 'erased') ?? 0),
  };
}
