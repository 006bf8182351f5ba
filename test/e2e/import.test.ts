import { describe, expect, inject, it } from 'vitest';
import { apiOf } from '../support/api.ts';
import { newUser, oneTo, steady, T0 } from '../support/beats.ts';
import { modelRates } from '../support/model.ts';
import { cli } from '../support/processes.ts';

const stack = inject('stack');
const api = apiOf(stack);
const lines = (beats) => beats.map(({ timestamp, hri, qrs }) => `${timestamp} ${hri} ${qrs}\n`).join('');
const importing = (input, userId, ...flags) =>
  cli(['import', '-', '--user', userId, '--url', stack.http, ...flags], { input });

describe('heartwire import', () => {
  it('leaves history as after once when run again, even after the server has forgotten the requests', async () => {
    const userId = newUser();
    const beats = steady(userId, 6000);
    const first = await importing(lines(beats), userId);
    expect(first.stdout).toMatch(/^Imported 6,000 beats .*: http:.*\n$/);
    expect(first.stdout).toContain(`${stack.http}/?user=${userId}&from=${T0}&to=${T0 + 5_999_001}`);
    expect(await api.history(userId)).toEqual(modelRates(beats));

    const later = steady(userId, 41, T0 + 1e8);
    for (const beat of later.slice(0, 40)) await api.send(beat);
    expect((await importing(lines(beats), userId)).stdout).toContain('of which 6,000 were there already');
    await api.send(later[40]);
    expect(await api.history(userId, 6041)).toEqual(modelRates([...beats, ...later]));
  });

  it('sends nothing if a row far down is bad', async () => {
    const userId = newUser();
    expect(await importing(`${lines(steady(userId, 5500))}oops\n`, userId)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('line 5501'),
    });
    await api.send(steady(userId, 1, T0 - 1));
    expect(await api.history(userId, 1)).toMatchObject([{ seq: 1, timestamp: T0 - 1 }]);
  });

  it('ends a list of intervals now, and says so', async () => {
    const userId = newUser();
    const before = Date.now();
    expect((await importing('800\n1000\n', userId)).stderr).toContain('no clock, so it ends now');
    const [first, last] = await api.history(userId, 2);
    expect([
      last.timestamp - first.timestamp,
      last.timestamp >= before,
      last.timestamp <= Date.now(),
    ]).toEqual([1000, true, true]);
  });

  it('replays with --live from now on, no beat before its time', async () => {
    const userId = newUser();
    const before = Date.now();
    expect((await importing(lines(steady(userId, 4, T0, 400)), userId, '--live')).code).toBe(0);
    const after = Date.now();
    const times = (await api.history(userId, 4)).map(({ timestamp }) => timestamp);
    expect([times.map((ms) => ms - times[0]), times[0] >= before, times[3] <= after]).toEqual([
      oneTo(4).map((i) => (i - 1) * 400),
      true,
      true,
    ]);
  });
});
