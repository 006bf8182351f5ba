export interface Measurement {
  bpm: number;
  /** False only if the sensor can tell, and says that it has none. */
  contact: boolean;
  /** Oldest first. */
  intervalsMs: number[];
}

const WIDE_RATE = 0x01;
const CONTACT_DETECTED = 0x02;
const CONTACT_SUPPORTED = 0x04;
const HAS_ENERGY = 0x08;
const HAS_INTERVALS = 0x10;

// Bluetooth's Heart Rate Measurement (0x2A37), little-endian:
//   flags (1) | rate (1 or 2) | energy (0 or 2) | RR intervals in 1/1024 s (2 each, to the end)
/** Null for a packet that is too short to hold a rate. */
export function readMeasurement(packet: DataView): Measurement | null {
  const flags = packet.byteLength > 0 ? packet.getUint8(0) : 0;
  const afterRate = flags & WIDE_RATE ? 3 : 2;
  if (packet.byteLength < afterRate) return null;
  const intervalsMs: number[] = [];
  for (
    let at = afterRate + (flags & HAS_ENERGY ? 2 : 0);
    flags & HAS_INTERVALS && at + 2 <= packet.byteLength;
    at += 2
  ) {
    intervalsMs.push((packet.getUint16(at, true) * 1000) / 1024);
  }
  return {
    bpm: flags & WIDE_RATE ? packet.getUint16(1, true) : packet.getUint8(1),
    contact: !(flags & CONTACT_SUPPORTED) || Boolean(flags & CONTACT_DETECTED),
    intervalsMs,
  };
}
