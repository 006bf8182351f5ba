import avro, { type Schema, type Type } from 'avsc';
import { messageOf, UnreadableError } from '../runtime/errors.ts';
import { fingerprint } from './fingerprint.ts';

/** Reads and writes framed values of one schema. */
export interface Codec<T> {
  /** `topic` names the subject under which a registry holds the schema. */
  encoder(topic: string): Promise<(value: T) => Buffer>;
  /** Learns the writer schemas of `values`, so that each can then be decoded without waiting. */
  decoder(values: Iterable<Buffer | null>): Promise<(bytes: Buffer) => T>;
}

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

/** avsc reads some longs below -2^52 as large positive ones, which would credit a beat to a stranger. */
function decodeOwned<T extends { userId: number }>(
  writer: Type,
  bytes: Buffer,
  start: number,
  resolver?: object,
): T {
  const value = decodeFrom<T>(writer, bytes, start, resolver);
  const body = value.userId >= 2 ** 52 && bytes.subarray(start);
  if (body && !writer.toBuffer(writer.fromBuffer(body)).equals(body)) {
    throw new UnreadableError('userId cannot be read without loss of precision');
  }
  return value;
}

// Single-object encoding: C3 01 | 8-byte schema fingerprint | Avro
export function createCodec<T extends { userId: number }>(schema: Schema): Codec<T> {
  const type = avro.Type.forSchema(schema);
  const ownPrefix = Buffer.concat([Buffer.from([0xc3, 0x01]), fingerprint(type)]);
  return {
    encoder: async () => (value) => encodeSmall(type, value, ownPrefix),
    decoder: async () => (bytes) => {
      if (ownPrefix.every((byte, i) => bytes[i] === byte)) return decodeOwned(type, bytes, ownPrefix.length);
      throw new UnreadableError(bytes[0] === 0xc3 ? 'unknown schema fingerprint' : 'not framed Avro');
    },
  };
}

/** A codec for the domain's form of a value, from one for its form on the wire. */
export function mapCodec<W, T>(codec: Codec<W>, read: (wire: W) => T, write: (value: T) => W): Codec<T> {
  return {
    async encoder(topic) {
      const encode = await codec.encoder(topic);
      return (value) => encode(write(value));
    },
    async decoder(values) {
      const decode = await codec.decoder(values);
      return (bytes) => read(decode(bytes));
    },
  };
}
