import type { Type } from 'avsc';
import { messageOf, UnreadableError } from '../runtime/errors.ts';

const scratch = Buffer.allocUnsafeSlow(1024);

/** For values of a few dozen bytes: `toBuffer` would allocate unpooled memory for each. */
export function encodeSmall(type: Type, value: unknown, prefix?: Buffer): Buffer {
  if (prefix) scratch.set(prefix);
  const end = type.encode(value, scratch, prefix?.length ?? 0);
  if (end < 0) throw new RangeError('value too large to encode');
  const bytes = Buffer.allocUnsafe(end);
  scratch.copy(bytes, 0, 0, end);
  return bytes;
}

export function decodeFrom<T>(type: Type, bytes: Buffer, start: number, resolver?: object): T {
  let decoded: { value: T; offset: number };
  try {
    decoded = type.decode(bytes, start, resolver);
  } catch (error) {
    throw new UnreadableError(`not a valid ${type.name}: ${messageOf(error)}`);
  }
  if (decoded.offset !== bytes.length) {
    throw new UnreadableError(
      `not a valid ${type.name}: ${decoded.offset < 0 ? 'cut short' : 'trailing bytes'}`,
    );
  }
  return decoded.value;
}
