import schema from '../../schemas/heart-beat.avsc';
import { type Beat, MAX_TIMESTAMP_MS } from '../domain/beat.ts';
import { UnreadableError } from '../runtime/errors.ts';
import { type Codec, createCodec, mapCodec } from './codec.ts';

export function checkTimestamp(timestamp: number): void {
  if (timestamp < 0 || timestamp > MAX_TIMESTAMP_MS) {
    throw new UnreadableError('the timestamp is outside the years 1970 to 9999');
  }
}

export const beatCodec: Codec<Beat> = mapCodec(
  createCodec<Beat>(schema),
  (beat) => {
    checkTimestamp(beat.timestamp);
    return beat;
  },
  (beat) => beat,
);
