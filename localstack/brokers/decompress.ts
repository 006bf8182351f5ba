import { decompress as unzstd } from 'fzstd';
import kafkajs from 'kafkajs';
import lz4 from 'lz4js';
import snappy from 'snappyjs';

const XERIAL_MAGIC = Buffer.from('\x82SNAPPY\0', 'latin1');

// librdkafka writes one raw block. Java writes: magic (8) | versions (8) | { length (4) | block }…
function unsnappy(bytes: Buffer): Buffer {
  if (!bytes.subarray(0, 8).equals(XERIAL_MAGIC)) return snappy.uncompress(bytes);
  const blocks: Buffer[] = [];
  for (let at = 16; at < bytes.length; at += 4 + bytes.readUInt32BE(at)) {
    blocks.push(snappy.uncompress(bytes.subarray(at + 4, at + 4 + bytes.readUInt32BE(at))));
  }
  return Buffer.concat(blocks);
}

/** On AWS, Lambda's poller decompresses. Here ours must, and kafkajs knows only gzip. */
export function registerDecompression(): void {
  const { CompressionCodecs, CompressionTypes } = kafkajs;
  const reading = (decode: (bytes: Buffer) => Uint8Array) => () => ({
    decompress: async (bytes: Buffer) => Buffer.from(decode(bytes)),
  });
  CompressionCodecs[CompressionTypes.Snappy] = reading(unsnappy);
  CompressionCodecs[CompressionTypes.LZ4] = reading((bytes) => lz4.decompress(bytes));
  CompressionCodecs[CompressionTypes.ZSTD] = reading((bytes) => unzstd(bytes));
}
