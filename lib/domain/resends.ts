import { type Beat, QRS_TYPES } from './beat.ts';

const REMEMBERED_BEATS = 100;
const REMEMBERED_REQUESTS = 32;
export const FINGERPRINT_BYTES = 5;

const FINGERPRINTS = 2 ** (8 * FINGERPRINT_BYTES);
/** FINGERPRINTS divided by the golden ratio: its multiples stay as far apart as any number's can. */
const SPREAD = 679_535_556_991;

/** A beat's place in the HTTP request that brought it. */
export interface RequestPlace {
  /** Equal for requests that hold the same beats of this user. */
  fingerprint: number;
  index: number;
  /** False if the server supplied the timestamp. */
  deviceTime: boolean;
  /** When the server took the request. */
  sentAtMs: number;
}

export interface ResendMemory {
  newestMs: number;
  /** Fingerprints, oldest first. */
  beats: number[];
  /** How many beats of each request have arrived, oldest request first. */
  requests: { fingerprint: number; count: number }[];
}

export const NO_RESENDS: ResendMemory = { newestMs: -1, beats: [], requests: [] };

/**
 * Not a hash: two different beats with `hri` 0 to 255 get the same fingerprint only if they lie days apart,
 * and then only at one exact millisecond.
 */
export function beatFingerprint({ timestamp, hri, qrs }: Beat): number {
  const shape = (hri & 0xff) * 8 + QRS_TYPES.indexOf(qrs);
  const highBits = Math.imul(hri >> 8, 0x9e3779b1) >>> 0;
  return (timestamp + shape * SPREAD + highBits * 251) % FINGERPRINTS;
}

export function copyMemory(memory: ResendMemory): ResendMemory {
  return {
    newestMs: memory.newestMs,
    beats: [...memory.beats],
    requests: memory.requests.map(({ fingerprint, count }) => ({ fingerprint, count })),
  };
}

/** Counting how far a request got lets a retry complete a first try that was only partly published. */
function noteRequest(memory: ResendMemory, { fingerprint, index }: RequestPlace): boolean {
  const known = memory.requests.findLast((request) => request.fingerprint === fingerprint);
  if (known) {
    const repeated = index < known.count;
    known.count = Math.max(known.count, index + 1);
    return repeated;
  }
  memory.requests.push({ fingerprint, count: index + 1 });
  if (memory.requests.length > REMEMBERED_REQUESTS) memory.requests.shift();
  return false;
}

/** Notes the beat in `memory`, and says whether it had been sent before. */
export function noteBeat(memory: ResendMemory, beat: Beat, place: RequestPlace | null): boolean {
  // A beat newer than all others cannot be a resend, so no clash of fingerprints can cost a live beat.
  const couldRepeat = beat.timestamp <= memory.newestMs;
  if (place && noteRequest(memory, place) && couldRepeat) return true;
  if (!place || place.deviceTime) {
    const fingerprint = beatFingerprint(beat);
    if (couldRepeat && memory.beats.includes(fingerprint)) return true;
    memory.beats.push(fingerprint);
    if (memory.beats.length > REMEMBERED_BEATS) memory.beats.shift();
  }
  if (!couldRepeat) memory.newestMs = beat.timestamp;
  return false;
}
