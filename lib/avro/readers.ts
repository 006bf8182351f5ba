import avro, { type Type } from 'avsc';
import { messageOf, UnreadableError } from '../runtime/errors.ts';
import { decodeFrom } from './binary.ts';

/** Decodes the Avro that follows a frame of `start` bytes. */
export type Reader<T> = (bytes: Buffer, start: number) => T;

export interface Owned {
  userId: number;
}

export function refusing(reason: string): Reader<never> {
  return () => {
    throw new UnreadableError(reason);
  };
}

/** Reads what `writer` wrote as `reader` wants it. */
export function resolving<T extends Owned>(reader: Type, writer: Type): Reader<T> {
  const branches: Type[] | undefined =
    'types' in writer && Array.isArray(writer.types) ? writer.types : undefined;
  if (branches) {
    // A schema file that lists several types is a union. Each value then starts with its branch, times two.
    const readers = branches.map((branch) => resolving<T>(reader, branch));
    return (bytes, start) =>
      (readers[(bytes[start] ?? -1) / 2] ?? refusing('no such branch'))(bytes, start + 1);
  }
  let resolver: object | undefined;
  try {
    resolver = writer === reader ? undefined : reader.createResolver(writer);
  } catch (error) {
    return refusing(`the writer's schema does not fit ${reader.name}: ${messageOf(error)}`);
  }
  return (bytes, start) => {
    const value = decodeFrom<T>(reader, bytes, start, resolver);
    // avsc reads some longs below -2^52 as large positive ones, which would credit a beat to a stranger.
    const body = value.userId >= 2 ** 52 && bytes.subarray(start);
    if (body && !writer.toBuffer(decodeFrom(writer, body, 0)).equals(body)) {
      throw new UnreadableError('userId cannot be read without loss of precision');
    }
    return value;
  };
}

/** The last of `schemas` is the writer's. Those before it define the names that it uses. */
export function resolvingText<T extends Owned>(reader: Type, schemas: readonly string[]): Reader<T> {
  const options = { registry: {} };
  try {
    const writer = schemas.map((text) => avro.Type.forSchema(JSON.parse(text), options)).at(-1);
    return resolving(reader, writer ?? reader);
  } catch (error) {
    return refusing(`the writer's schema is not valid: ${messageOf(error)}`);
  }
}
