import { MAX_EPOCH_MS, MIN_EPOCH_MS, parseIsoTime } from '../domain/time.ts';

/** A number, or a string that is one. Unlike `Number`, refuses "", "0x10" and true. */
export function toNumber(value: unknown): number | undefined {
  if (typeof value === 'number') return value;
  return typeof value === 'string' && /^\s*[+-]?\d+(\.\d+)?\s*$/.test(value) ? Number(value) : undefined;
}

/** Epoch milliseconds, or the end of a sentence that says what is wrong with the value. */
export function toEpochMs(value: unknown): number | string {
  const number = toNumber(value);
  if (number !== undefined) {
    if (number < MIN_EPOCH_MS) return 'looks like seconds; send epoch milliseconds';
    return number >= MAX_EPOCH_MS ? 'looks like microseconds; send epoch milliseconds' : Math.round(number);
  }
  const time = typeof value === 'string' ? parseIsoTime(value.trim()) : null;
  if (!time) return 'must be epoch milliseconds or an ISO 8601 time with an offset';
  if (time.offsetMs === null) return 'has no offset; end it with Z or one like +01:00';
  return time.wallMs < time.offsetMs ? 'is before 1970' : time.wallMs - time.offsetMs;
}
