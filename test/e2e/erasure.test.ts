import { describe, expect, inject, it } from 'vitest';
import { fromHistoryItem } from '../../lib/dynamo/history-item.ts';
import { fromStateItem } from '../../lib/dynamo/state-item.ts';
import { apiOf } from '../support/api.ts';
import { beatsOf, newUser, steady, T0 } from '../support/beats.ts';
import { ownStack } from '../support/fixtures.ts';
import { modelRates } from '../support/model.ts';
import { itemsOf } from '../support/tables.ts';
import { brokerOf, keyedBy, readTopic } from '../support/topics.ts';

const stack = inject('stack');
const api = apiOf(stack);
const storedSeqs = async (userId) =>
  (await itemsOf(stack, 'history', userId)).flatMap((item) =>
    fromHistoryItem(item).rates.map(({ seq }) => seq),
  );
const episode = (userId) => beatsOf(userId, [...Array(9).fill(160), ...Array(9).fill(70)]);

describe('erasing a user', () => {
  it('removes a long history, the state, the rule, the alerts and the list entry, and nobody else', async () => {
    const [userId, other] = [newUser(), newUser()];
    await api.request('PUT', `/users/${userId}/alert-rule`, { above: 150 });
    await api.send([...episode(userId), ...steady(userId, 700, T0 + 60_000, 60_000), ...steady(other, 5)]);
    await api.history(userId, 718);
    await expect.poll(async () => (await itemsOf(stack, 'alerts', userId)).length).toBe(2);

    expect((await api.request('DELETE', `/users/${userId}`)).status).toBe(202);
    await expect
      .poll(() => Promise.all(['history', 'alerts'].map((table) => itemsOf(stack, table, userId))))
      .toEqual([[], []]);
    expect(fromStateItem((await itemsOf(stack, 'state', userId))[0]).state).toMatchObject({
      track: { seq: 718, window: [], latest: null },
      resends: { newestMs: -1, beats: [], requests: [] },
    });
    expect((await api.get(`/users/${userId}`)).body).toMatchObject({ latest: null, erasedSeq: 718 });
    expect((await api.get('/users')).body.filter((each) => [userId, other].includes(each.userId))).toEqual([
      { userId: other },
    ]);
    expect(await api.history(other, 5)).toHaveLength(5);
  });

  it('falls between earlier and later beats, and stays so when every record comes again', async () => {
    const userId = newUser();
    const beats = episode(userId);
    await api.send(beats);
    await api.request('DELETE', `/users/${userId}`);
    await api.request('PUT', `/users/${userId}/alert-rule`, { above: 150 });
    await api.send(beats.slice(9));
    const afresh = modelRates(beats.slice(9)).map((rate) => ({ ...rate, seq: rate.seq + 18 }));
    await expect.poll(() => api.history(userId)).toEqual(afresh);

    const broker = brokerOf(stack);
    for (const topic of ['heart-rates', 'heart-beats-valid', 'heart-erasures']) {
      await broker.publish((await readTopic(broker, topic)).filter(keyedBy(userId)));
    }
    const last = beatsOf(userId, [70], T0 + 18_000);
    await api.send(last);
    expect((await api.history(userId, 10)).slice(0, -1)).toEqual(afresh);
    await expect.poll(async () => Math.min(...(await storedSeqs(userId)))).toBe(19);
    expect((await api.get(`/users/${userId}/alerts?from=0`)).body).toEqual([]);
    expect((await api.get(`/users/${userId}/alert-rule`)).body.above).toBe(150);
  });
});

describe('RETENTION_DAYS', () => {
  it.skipIf(stack.broker !== 'embedded')(
    'counts from arrival, and hides what TTL has not yet removed',
    async () => {
      const own = await ownStack({ broker: 'embedded', env: { RETENTION_DAYS: String(6 / 86_400) } });
      const { get, send, request } = apiOf(own);
      await request('PUT', '/users/1/alert-rule', { above: 150 });
      await send(episode(1));
      const counts = async () => {
        const lists = await Promise.all(
          ['heart-rates', 'heart-rates/summary', 'alerts'].map((path) => get(`/users/1/${path}?from=0`)),
        );
        return [...lists.map(({ body }) => body.length), (await get('/users/1')).body.latest?.seq];
      };
      await expect.poll(counts).toEqual([18, 1, 1, 18]);
      await expect.poll(counts).toEqual([0, 0, 0, undefined]);
      const [{ expiresAt }] = await itemsOf(own, 'history', 1);
      expect(Math.abs(expiresAt.N - Date.now() / 1000)).toBeLessThan(120);
    },
  );
});
