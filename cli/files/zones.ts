import { parseIsoTime, wallClockMs } from '../../lib/domain/time.ts';
import { HeartwireError } from '../../lib/runtime/errors.ts';
import { BadRow } from './reading.ts';

const DAY_MS = 86_400_000;
/** Clocks change only on a quarter of an hour. */
const QUARTER_MS = 900_000;

export interface Zone {
  name: string;
  /** In the hour that a change of clocks repeats, takes the reading nearer to `nearMs`. */
  toEpochMs(wallMs: number, nearMs: number | undefined): number;
}

function formatIn(timeZone: string | undefined): Intl.DateTimeFormat {
  try {
    const [year, month, day, hour, minute, second] = Array<'numeric'>(6).fill('numeric');
    return new Intl.DateTimeFormat('en-US', {
      timeZone,
      hourCycle: 'h23',
      year,
      month,
      day,
      hour,
      minute,
      second,
    });
  } catch {
    throw new HeartwireError(`--timezone ${timeZone} is unknown. Give one like Europe/Paris, UTC or +01:00`);
  }
}

/** An IANA name or a fixed offset; by default the machine's zone. */
export function zoneNamed(name: string | undefined): Zone {
  const fixedMs = /^[+-]/.test(name ?? '') ? parseIsoTime(`2000-01-01T00:00${name}`)?.offsetMs : undefined;
  if (name && typeof fixedMs === 'number') return { name, toEpochMs: (wallMs) => wallMs - fixedMs };
  const format = formatIn(name);
  const zoneName = name ?? format.resolvedOptions().timeZone;
  const offsetAt = (epochMs: number): number => {
    const [month = 0, day = 0, year = 0, ...time] = (format.format(epochMs).match(/\d+/g) ?? []).map(Number);
    return (wallClockMs([year, month, day, ...time]) ?? epochMs) - epochMs;
  };
  let cached: { quarterMs: number; offsets: number[] } | undefined;
  return {
    name: zoneName,
    toEpochMs(wallMs, nearMs) {
      const quarterMs = Math.floor(wallMs / QUARTER_MS) * QUARTER_MS;
      if (cached?.quarterMs !== quarterMs) {
        const around = new Set([offsetAt(quarterMs - DAY_MS), offsetAt(quarterMs + DAY_MS)]);
        cached = {
          quarterMs,
          offsets: [...around].filter((offset) => offsetAt(quarterMs - offset) === offset),
        };
      }
      const [first, second] = cached.offsets.map((offset) => wallMs - offset);
      if (first === undefined)
        throw new BadRow(`the clocks skipped this time in ${zoneName}; check --timezone`);
      return second !== undefined &&
        nearMs !== undefined &&
        Math.abs(second - nearMs) < Math.abs(first - nearMs)
        ? second
        : first;
    },
  };
}
