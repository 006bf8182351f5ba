/** Supraventricular, premature ventricular, normal, fusion, paced, invalid. The order is Avro's. */
export const QRS_TYPES = ['A', 'V', 'N', 'F', 'P', 'X'] as const;
export type Qrs = (typeof QRS_TYPES)[number];

export interface Beat {
  userId: number;
  /** Instantaneous beats a minute, a whole number. */
  hri: number;
  qrs: Qrs;
  /** Epoch milliseconds. */
  timestamp: number;
}

/** The largest long that the Avro codec reads and writes. */
export const MAX_USER_ID = Number.MAX_SAFE_INTEGER - 1;
/** The end of the year 9999, the last time that ISO 8601 and FHIR can write plainly. */
export const MAX_TIMESTAMP_MS = 253_402_300_799_999;
export const MAX_BEATS_PER_REQUEST = 5000;

/** Reads a beat type given as a letter in either case, or as its position in the enum. */
export function toQrs(value: string | number): Qrs | undefined {
  const text = String(value).trim().toUpperCase();
  return /^\d$/.test(text) ? QRS_TYPES[Number(text)] : QRS_TYPES.find((type) => type === text);
}
