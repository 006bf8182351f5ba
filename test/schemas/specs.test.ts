import { describe, expect, it } from 'vitest';
import { TOPICS } from '../../lib/kafka/topics.ts';
import { asyncapi, holdMessage, holdReply, openapi, serverlessYml } from '../support/specs.ts';

// The end-to-end tests hold every reply and message that they see against the specs. These check the rest.
describe('the API specs', () => {
  it('list exactly the routes of serverless.yml', () => {
    const served = Object.values(serverlessYml.functions).flatMap(({ events }) =>
      events.map(({ httpApi }) => httpApi),
    );
    const described = Object.entries(openapi.paths).flatMap(([path, item]) =>
      ['get', 'post', 'put', 'delete']
        .filter((method) => item[method])
        .map((method) => `${method.toUpperCase()} ${path}`),
    );
    expect(described.sort()).toEqual(served.filter((route) => route && route !== '*').sort());
  });

  it('list every topic', () => {
    expect(Object.keys(asyncapi.channels).sort()).toEqual(['socket', ...Object.values(TOPICS)].sort());
  });

  it('catch a reply or a message that strays', () => {
    const headers = new Headers({ 'content-type': 'application/json' });
    expect(() =>
      holdReply('GET', '/users', { status: 200, headers, body: [{ userId: 1, name: 'x' }] }),
    ).toThrow(/spec/);
    expect(() => holdReply('GET', '/users', { status: 418, headers, body: [] })).toThrow(/spec/);
    expect(() => holdMessage({ type: 'heart-rates', userId: 1, rates: [{ seq: 1 }] })).toThrow(/spec/);
  });
});
