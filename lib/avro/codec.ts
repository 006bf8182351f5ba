import avro, { type Schema } from 'avsc';
import { remembered } from '../runtime/async.ts';
import { UnreadableError } from '../runtime/errors.ts';
import { registrySettings } from '../settings/registry.ts';
import { encodeSmall } from './binary.ts';
import { fingerprint } from './fingerprint.ts';
import { type Owned, type Reader, refusing, resolving, resolvingText } from './readers.ts';
import { schemaRegistry } from './registry.ts';

/** Reads and writes framed values of one schema. */
export interface Codec<T> {
  /** `topic` names the subject under which a registry holds the schema. */
  encoder(topic: string): Promise<(value: T) => Buffer>;
  /** Learns the writer schemas of `values`, so that each can then be decoded without waiting. */
  decoder(values: Iterable<Buffer | null>): Promise<(bytes: Buffer) => T>;
}

// With a registry, Confluent's framing:  00 | schema id (4, big-endian) | Avro
// Without one, single-object encoding:  C3 01 | schema fingerprint (8) | Avro
const CONFLUENT_FRAME_BYTES = 5;

function registryIdIn(bytes: Buffer | null): number | undefined {
  return bytes?.[0] === 0 && bytes.length >= CONFLUENT_FRAME_BYTES ? bytes.readUInt32BE(1) : undefined;
}

function startsWith(bytes: Buffer, frame: Buffer): boolean {
  for (let i = 0; i < frame.length; i++) if (bytes[i] !== frame[i]) return false;
  return true;
}

function confluentFrame(id: number): Buffer {
  const frame = Buffer.alloc(CONFLUENT_FRAME_BYTES);
  frame.writeUInt32BE(id, 1);
  return frame;
}

/** Writes the framing that the settings call for, and reads both. */
export function createCodec<T extends Owned>(schema: Schema): Codec<T> {
  const type = avro.Type.forSchema(schema);
  const ownFrame = Buffer.concat([Buffer.from([0xc3, 0x01]), fingerprint(type)]);
  const readOwn = resolving<T>(type, type);
  const settings = registrySettings();
  const registry = settings && schemaRegistry(settings);
  const frameFor = remembered(async (topic: string) =>
    registry ? confluentFrame(await registry.idOf(`${topic}-value`, JSON.stringify(schema))) : ownFrame,
  );
  const readerFor = remembered(async (id: number) => {
    if (!registry) throw new UnreadableError(`unknown schema id ${id}: SCHEMA_REGISTRY_URL is not set`);
    return resolvingText<T>(type, await registry.schemasOf(id));
  });
  return {
    async encoder(topic) {
      const frame = await frameFor(topic);
      return (value) => encodeSmall(type, value, frame);
    },
    async decoder(values) {
      const readers = new Map<number | undefined, Reader<T>>();
      for (const value of values) {
        const id = registryIdIn(value);
        if (id === undefined || readers.has(id)) continue;
        const reader = await readerFor(id).catch((error: unknown) => {
          if (error instanceof UnreadableError) return refusing(error.message);
          throw error;
        });
        readers.set(id, reader);
      }
      return (bytes) => {
        if (startsWith(bytes, ownFrame)) return readOwn(bytes, ownFrame.length);
        const read = readers.get(registryIdIn(bytes));
        if (read) return read(bytes, CONFLUENT_FRAME_BYTES);
        throw new UnreadableError(bytes[0] === 0xc3 ? 'unknown schema fingerprint' : 'not framed Avro');
      };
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
