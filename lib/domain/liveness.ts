import type { Rate } from './rate.ts';

/** Twice the interval of a watch that sends every five seconds. */
const STALE_AFTER_MS = 10_000;

export type Liveness =
  | { kind: 'no-data' }
  | { kind: 'stale'; ageMs: number; value: number | null }
  | { kind: 'warming-up'; beats: number; windowSize: number }
  | { kind: 'live'; value: number };

function beatsInWindow(recent: readonly Rate[]): number {
  const resetAt = recent.findLastIndex(({ isReset }) => isReset);
  const reason = recent[resetAt]?.resetReason;
  const enteredWindow = reason === 'gap' || reason === 'time-reversed';
  return recent.length - resetAt - (enteredWindow ? 0 : 1);
}

/**
 * What may honestly be said of a heart now. `recent` is in `seq` order, and `heardAtMs` is when its last rate came
 * in live, if it did. That is all there is to go by when a device's clock runs ahead.
 */
export function liveness(
  recent: readonly Rate[],
  heardAtMs: number | null,
  windowSize: number,
  nowMs: number,
): Liveness {
  const latest = recent.at(-1);
  if (!latest) return { kind: 'no-data' };
  const ageMs = nowMs - Math.min(latest.timestamp, heardAtMs ?? latest.timestamp);
  if (Math.abs(ageMs) > STALE_AFTER_MS) return { kind: 'stale', ageMs, value: latest.value };
  if (latest.value !== null) return { kind: 'live', value: latest.value };
  return { kind: 'warming-up', beats: Math.min(beatsInWindow(recent), windowSize - 1), windowSize };
}

const UNITS = [
  ['d', 86_400_000],
  ['h', 3_600_000],
  ['min', 60_000],
  ['s', 1000],
] as const;

export function describeLiveness(state: Liveness): string {
  if (state.kind === 'no-data') return 'No data';
  if (state.kind === 'live') return 'Live';
  if (state.kind === 'warming-up') return `Warming up (${state.beats} of ${state.windowSize} beats)`;
  const [unit, unitMs] = UNITS.find(([, ms]) => Math.abs(state.ageMs) >= ms) ?? UNITS[3];
  const amount = `${Math.floor(Math.abs(state.ageMs) / unitMs)} ${unit}`;
  return state.ageMs < 0 ? `Stale, dated ${amount} ahead` : `Stale, ${amount} ago`;
}
