import { describe, expect, it } from 'vitest';
import { heart } from '../../cli/simulator/heart.ts';
import { T0 } from '../support/beats.ts';
import { modelRates } from '../support/model.ts';
import { seeded } from '../support/random.ts';

function hour(failureShare) {
  const beats = [];
  for (const beat of heart(1, T0, failureShare, seeded(1))) {
    if (beat.timestamp > T0 + 3_600_000) return modelRates(beats);
    beats.push(beat);
  }
}

describe('a simulated heart', () => {
  it('rests and works, with the odd ectopic beat and an hri that matches its intervals', () => {
    const rates = hour(0);
    const values = rates.slice(7).map(({ value }) => value);
    expect([
      Math.min(...values) < 85,
      Math.max(...values) > 120,
      rates.some(({ isReset }) => isReset),
    ]).toEqual([true, true, false]);
    expect(rates.filter(({ qrs }) => qrs !== 'N').length / rates.length).toBeCloseTo(0.015, 2);
    const errors = rates
      .slice(1)
      .map(({ hri, timestamp }, i) => Math.abs(60_000 / (timestamp - rates[i].timestamp) - hri));
    expect(Math.max(...errors)).toBeLessThanOrEqual(1);
  });

  it('fails in all three ways, as often as asked', () => {
    const rates = hour(0.1);
    const reasons = rates.map(({ resetReason }) => resetReason).filter(Boolean);
    expect(new Set(reasons)).toEqual(new Set(['invalid-qrs', 'hri-out-of-range', 'gap']));
    expect(Math.abs(reasons.length / rates.length - 0.1)).toBeLessThan(0.02);
  });
});
