import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { byUser } from '../../../lib/domain/group.ts';
import { DEFAULT_RULE } from '../../../lib/domain/rate.ts';
import { beatFingerprint } from '../../../lib/domain/resends.ts';
import { fold, NEW_USER } from '../../../lib/domain/user-state.ts';
import { fromStateItem, toStateItem } from '../../../lib/dynamo/state-item.ts';
import { cut, pieceSizes, userBeats } from '../../support/arbitraries.ts';
import { beatsOf, oneTo, steady, T0 } from '../../support/beats.ts';
import { itemBytes } from '../../support/calls.ts';
import { modelRates } from '../../support/model.ts';

/** Gives requests their places in one partition. */
function logOf(requests, { receivedAtMs = T0, lane = 0 } = {}) {
  let offset = 0;
  return requests.flatMap(({ beats, fingerprint, deviceTime = true, sentAtMs = T0 }) =>
    beats.map((beat, index) => ({
      userId: beat?.userId ?? 1,
      beat,
      position: { lane, offset: offset++, receivedAtMs },
      place: fingerprint === undefined ? null : { fingerprint, index, deviceTime, sentAtMs },
    })),
  );
}

/** Folds batch after batch, with each state passing through its stored form. */
function ratesOf(batches) {
  const items = new Map();
  return batches.flatMap((batch) =>
    [...byUser(batch)].flatMap(([userId, arrivals]) => {
      const before = items.has(userId) ? fromStateItem(items.get(userId)).state : NEW_USER;
      const { state, computed } = fold(before, arrivals, DEFAULT_RULE);
      items.set(userId, toStateItem({ userId, revision: 1, state }));
      return computed.map(({ rate }) => rate);
    }),
  );
}

describe('folding beats into state', () => {
  it("gives the same rates however batches are cut and whoever's beats lie between", () => {
    const mixed = fc.tuple(userBeats(1), userBeats(2), fc.infiniteStream(fc.boolean()), pieceSizes);
    fc.assert(
      fc.property(mixed, ([own, other, coins, sizes]) => {
        const queues = [[...own], [...other]];
        const beats = [...own, ...other].map(
          () => queues[Number(coins.next().value)].shift() ?? queues[0].shift() ?? queues[1].shift(),
        );
        const rates = byUser(ratesOf(cut(logOf([{ beats }]), sizes)));
        expect([rates.get(1) ?? [], rates.get(2) ?? []]).toEqual([modelRates(own), modelRates(other)]);
      }),
    );
  });

  it('skips what is delivered again, from any earlier point', () => {
    fc.assert(
      fc.property(userBeats(1, 300), fc.nat(300), fc.nat(300), pieceSizes, (beats, a, b, sizes) => {
        const log = logOf([{ beats }]);
        const delivered = [...log.slice(0, Math.max(a, b)), ...log.slice(Math.min(a, b))];
        expect(ratesOf(cut(delivered, sizes))).toEqual(modelRates(beats));
      }),
      { numRuns: 60 },
    );
  });

  it('goes on when offsets start again on a new cluster, in every lane', () => {
    const beats = steady(1, 40);
    const part = (i, options) => logOf([{ beats: beats.slice(i * 10, i * 10 + 10) }], options);
    const log = [
      part(0),
      part(1, { lane: 2 }),
      part(2, { receivedAtMs: T0 + 9 }),
      part(3, { lane: 2, receivedAtMs: T0 + 5 }),
    ];
    expect(ratesOf([...log, log[2], log[3]])).toEqual(modelRates(beats));
  });

  it('drops a beat equal to one of the last 100, and no other', () => {
    const beats = steady(1, 101);
    const count = (last) => ratesOf(cut(logOf([{ beats: [...beats, last] }]), [7])).length;
    expect([beats[1], beats[100]].map(count)).toEqual([101, 101]);
    expect([beats[0], { ...beats[50], hri: 1 }, { ...beats[50], qrs: 'V' }].map(count)).toEqual([
      102, 102, 102,
    ]);
  });

  it('drops one of the last 32 requests whatever its size, and completes one that was cut short', () => {
    const beats = steady(1, 3031);
    const big = { beats: beats.slice(0, 3000), fingerprint: 2 ** 40 - 1 };
    const singles = beats.slice(3000).map((beat, i) => ({ beats: [beat], fingerprint: i }));
    const log = logOf([{ ...big, beats: big.beats.slice(0, 1234) }, big, ...singles, big]);
    expect(ratesOf(cut(log, [500]))).toEqual(modelRates(beats));
  });

  it("keeps equal beats without a device's time, unless the request itself was published twice", () => {
    const request = (fingerprint) => ({ beats: beatsOf(1, [70, 70], T0, 0), fingerprint, deviceTime: false });
    expect(ratesOf([logOf([request(1), request(1), request(2)])])).toHaveLength(4);
  });

  it('starts afresh after an erasure, and lets neither it nor an earlier request land late', () => {
    const beats = steady(1, 10);
    const request = (sentAtMs) => ({ beats, fingerprint: 1, sentAtMs });
    const erasure = { beats: [null], fingerprint: 0, sentAtMs: T0 + 5000 };
    const later = { beats: steady(1, 1, T0 + 10_000), fingerprint: 2, sentAtMs: T0 + 7000 };
    const rates = ratesOf(
      cut(logOf([request(T0), erasure, request(T0), request(T0 + 6000), erasure, later]), [3]),
    );
    expect(rates.slice(10)).toEqual(
      modelRates([...beats, ...later.beats]).map((rate) => ({ ...rate, seq: rate.seq + 10 })),
    );
  });

  it('never confuses two beats that lie less than a day apart', () => {
    const shapes = oneTo(256).flatMap((hri) =>
      [...'AVNFPX'].map((qrs) => beatFingerprint({ hri: hri - 1, qrs, timestamp: 0 })),
    );
    const sorted = [...shapes.sort((a, b) => a - b), shapes[0] + 2 ** 40];
    expect(Math.min(...sorted.slice(1).map((each, i) => each - sorted[i]))).toBeGreaterThan(86_400_000);
  });

  it('keeps a state under 1 KB at the worst', () => {
    const userId = 2 ** 53 - 2;
    const log = beatsOf(userId, Array(2000).fill(999), 2.5e14).map((beat, i) => ({
      userId,
      beat,
      position: { lane: 20_000 + (i % 50), offset: 2 ** 50 + i, receivedAtMs: 2.5e14 },
      place: { fingerprint: i, index: 4999, deviceTime: true },
    }));
    const start = {
      ...NEW_USER,
      track: { ...NEW_USER.track, seq: 2 ** 50 },
      erased: { seq: 2 ** 50, atMs: 2.5e14 },
    };
    const { state } = fold(start, log, { ...DEFAULT_RULE, windowSize: 64, hriMax: 1000 });
    const item = toStateItem({ userId, revision: 2 ** 50, state });
    expect(itemBytes(item)).toBeLessThan(1024);
    expect(fromStateItem(item).state.applied.at(-1)).toEqual(log.at(-1).position);
  });
});
