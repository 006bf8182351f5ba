import type { Type } from 'avsc';

const POLYNOMIAL = 0xc15d213aa4d7a795n;

/** CRC-64-AVRO of the schema's parsing canonical form, little-endian, as single-object encoding wants it. */
export function fingerprint(type: Type): Buffer {
  let crc = POLYNOMIAL;
  for (const byte of Buffer.from(JSON.stringify(type.schema()))) {
    crc ^= BigInt(byte);
    for (let bit = 0; bit < 8; bit++) crc = crc & 1n ? (crc >> 1n) ^ POLYNOMIAL : crc >> 1n;
  }
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64LE(crc);
  return bytes;
}
