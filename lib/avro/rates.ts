import schema from '../../schemas/heart-rate.avsc';
import { type Rate, RESET_REASONS } from '../domain/rate.ts';
import { UnreadableError } from '../runtime/errors.ts';
import { checkTimestamp } from './beats.ts';
import { type Codec, createCodec, mapCodec } from './codec.ts';

interface WireRate extends Omit<Rate, 'value' | 'resetReason'> {
  value: number;
  resetReason: string | null;
}

function fromWire(wire: WireRate): Rate {
  const { userId, timestamp, isReset, seq, hri, qrs } = wire;
  const value = Number.isNaN(wire.value) ? null : wire.value;
  checkTimestamp(timestamp);
  if (seq < 1) throw new UnreadableError('the rate has no seq, so it was not made by compute');
  if (value !== null && !(Number.isInteger(value * 2) && value >= 0 && value < 2 ** 30)) {
    throw new UnreadableError('the value is not a median of whole numbers');
  }
  const resetReason = isReset ? (RESET_REASONS.find((reason) => reason === wire.resetReason) ?? null) : null;
  return { userId, value, timestamp, isReset, resetReason, seq, hri, qrs };
}

function toWire({ userId, value, timestamp, isReset, resetReason, seq, hri, qrs }: Rate): WireRate {
  return { userId, value: value ?? Number.NaN, timestamp, isReset, resetReason, seq, hri, qrs };
}

export const rateCodec: Codec<Rate> = mapCodec(createCodec<WireRate>(schema), fromWire, toWire);
