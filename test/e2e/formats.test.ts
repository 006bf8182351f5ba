import { readFileSync } from 'node:fs';
import { describe, expect, inject, it } from 'vitest';
import { apiOf } from '../support/api.ts';
import { beatsOf, T0 } from '../support/beats.ts';
import { modelAlerts, modelRates } from '../support/model.ts';
import { putItem } from '../support/tables.ts';
import { brokerOf } from '../support/topics.ts';

const stack = inject('stack');
const api = apiOf(stack);
const level = (hri, count) => Array(count).fill(hri);
const bytes = (base64) => Buffer.from(base64, 'base64');

// Users' tables and topics hold bytes like these, so the file must never be regenerated. A new format gets a new file.
const stored = JSON.parse(readFileSync(new URL('format-1.json', import.meta.url), 'utf8'));

describe('data in format 1', () => {
  it('opens whole, and the user carries on from it', async () => {
    for (const [table, items] of Object.entries(stored.items))
      for (const item of items)
        await putItem(stack, table, { ...item, ...(item.data && { data: { B: bytes(item.data.B) } }) });

    // Three beats were erased. Then came this rule and the first 38 of these, which leave a second episode open.
    const rule = { above: 150, forSeconds: 3 };
    const hris = [
      ...level(160, 11),
      300,
      ...level(170, 8),
      ...level(131, 6),
      ...level(180, 12),
      ...level(90, 8),
    ];
    const beats = beatsOf(4201, hris, T0 + 40_000);
    const rates = modelRates(beats).map((rate) => ({ ...rate, seq: rate.seq + 3 }));
    const alerts = async () => (await api.get('/users/4201/alerts?from=0')).body.reverse();

    expect(await api.history(4201)).toEqual(rates.slice(0, 38));
    expect((await api.get('/users/4201/alert-rule')).body).toEqual(rule);
    expect(await alerts()).toMatchObject([{ peak: 170 }, { peak: 180, endedAt: null }]);

    await api.send(beats.slice(30));
    expect(await api.history(4201, rates.length)).toEqual(rates);
    await expect.poll(alerts).toEqual(modelAlerts(rates, rule));
  });

  it('is worked off where it waits in a topic', async () => {
    await brokerOf(stack).publish(
      stored.records.map(({ topic, key, value, headers }) => ({
        topic,
        key: bytes(key),
        value: bytes(value),
        headers: headers.map(([name, own]) => [name, bytes(own)]),
      })),
    );
    for (const userId of [4202, 4203, 4204])
      expect(await api.history(userId, 1)).toEqual(modelRates(beatsOf(userId, [70])));
  });
});
