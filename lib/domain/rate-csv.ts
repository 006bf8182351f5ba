import type { Rate } from './rate.ts';

/**
 * The time stands twice: a spreadsheet shows epoch milliseconds as 1.7E+12 and may save them so, but leaves ISO 8601
 * alone. No cell holds a user's text, so none needs quoting or can be taken for a formula.
 */
export const CSV_HEADER = 'timestamp,time,value,isReset,resetReason,seq,hri,qrs\r\n';

export function csvRow({ timestamp, value, isReset, resetReason, seq, hri, qrs }: Rate): string {
  return `${timestamp},${new Date(timestamp).toISOString()},${value ?? ''},${isReset},${resetReason ?? ''},${seq},${hri},${qrs}\r\n`;
}
