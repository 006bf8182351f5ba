import { describe, expect, inject, it } from 'vitest';
import { apiOf } from '../support/api.ts';
import { newUser, oneTo, steady, T0 } from '../support/beats.ts';

const api = apiOf(inject('stack'));

describe('the socket', () => {
  it('serves many watchers of one user and many users on one socket, until they unsubscribe', async () => {
    const [first, second] = [newUser(), newUser()];
    const [both, one] = [await api.socket(), await api.socket()];
    await both.ask({ action: 'subscribe', userId: first });
    await both.ask({ action: 'subscribe', userId: String(second) });
    await one.ask({ action: 'subscribe', userId: first });
    await api.send([...steady(first, 2), ...steady(second, 3)]);
    const counts = () =>
      [both.rates(first), both.rates(second), one.rates(first), one.rates(second)].map(
        ({ length }) => length,
      );
    await expect.poll(counts).toEqual([2, 3, 2, 0]);

    expect(await both.ask({ action: 'unsubscribe', userId: first })).toEqual({
      type: 'unsubscribed',
      userId: first,
    });
    await api.send(steady(first, 1, T0 + 2000));
    await expect.poll(() => one.rates(first).length).toBe(3);
    await api.send(steady(second, 1, T0 + 3000));
    await expect.poll(counts).toEqual([2, 4, 3, 0]);
  });

  it('sends an upload in order, in messages under 32 KB', async () => {
    const userId = newUser();
    const socket = await api.socket();
    await socket.ask({ action: 'subscribe', userId });
    await api.send(steady(userId, 3000));
    await expect.poll(() => socket.rates(userId).map(({ seq }) => seq)).toEqual(oneTo(3000));
    expect(Math.max(...socket.texts.map((text) => Buffer.byteLength(text)))).toBeLessThan(32_000);
  });

  it('answers anything else with an error and stays open', async () => {
    const socket = await api.socket();
    const wrong = [
      'hello',
      'null',
      '[]',
      {},
      { action: 'dance' },
      { action: 'subscribe' },
      { action: 'subscribe', userId: -1 },
    ];
    for (const message of [...wrong, 'x'.repeat(2000), Buffer.from([1, 2])]) {
      expect(await socket.ask(message)).toEqual({ type: 'error', message: expect.any(String) });
    }
    expect(await socket.ask({ action: 'ping' })).toEqual({ type: 'pong' });
  });
});
