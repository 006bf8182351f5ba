import type { Type } from 'avsc';
import { messageOf, UnreadableError } from '../runtime/errors.ts';

const SLAB_BYTES = 65_536;
const MAX_VALUE_BYTES = 1024;
let slab = Buffer.allocUnsafeSlow(SLAB_BYTES);
let used = 0;

/** For values of a few dozen bytes. They share a slab, where `toBuffer` would allocate and copy for each. */
export function encodeSmall(type: Type, value: unknown, prefix?: Buffer): Buffer {
  if (used > SLAB_BYTES - MAX_VALUE_BYTES) [slab, used] = [Buffer.allocUnsafeSlow(SLAB_BYTES), 0];
  const start = used;
  if (prefix) slab.set(prefix, start);
  const end = type.encode(value, slab, start + (prefix?.length ?? 0));
  if (end < 0) throw new RangeError('value too large to encode');
  used = end;
  return slab.subarray(start, end);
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
