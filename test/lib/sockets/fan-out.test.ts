import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { startDynalite } from '../../../localstack/dynamo.ts';
import { listen } from '../../../localstack/loopback.ts';
import { newUser, oneTo } from '../../support/beats.ts';
import { freePorts, scratchFolder } from '../../support/processes.ts';
import { serverlessYml } from '../../support/specs.ts';

// A stand-in for API Gateway's @connections, which answers as each connection's name says.
const posted = [];
const closed = [];
const held = [];
const gateway = createServer(async (request, response) => {
  const id = request.url.split('/').at(-1);
  const message = await text(request);
  const answer = (status) => {
    if (status === 200) posted.push(`${id} ${message}`);
    response.writeHead(status, { 'content-type': 'application/json' }).end('{}');
  };
  if (request.method === 'DELETE') return closed.push(id) && answer(204);
  if (id === 'slow') return held.push(() => answer(200));
  if (id !== 'silent') answer({ gone: 410, throttled: 429 }[id] ?? 200);
});
const folder = scratchFolder();
let stopDynalite;
let watchers;
let fanOut;

beforeAll(async () => {
  const port = await freePorts();
  await listen(gateway, port);
  stopDynalite = await startDynalite(folder.path, port + 1);
  vi.stubEnv('WEBSOCKET_POST_URL', `http://127.0.0.1:${port}`);
  vi.stubEnv('AWS_ENDPOINT_URL_DYNAMODB', `http://127.0.0.1:${port + 1}`);
  vi.stubEnv('LOG_LEVEL', 'silent');
  const { ensureTables } = await import('../../../localstack/offline/tables.ts');
  await ensureTables(
    JSON.parse(JSON.stringify(serverlessYml).replace(/\$\{self:custom.name}/g, 'heartwire-local')),
  );
  watchers = await import('../../../lib/dynamo/watchers.ts');
  ({ fanOut } = await import('../../../lib/sockets/fan-out.ts'));
});

afterAll(async () => {
  gateway.close().closeAllConnections();
  await stopDynalite();
  folder.remove();
});

async function followed(ids, expiresAtMs = Date.now() + 600_000) {
  const userId = newUser();
  for (const id of ids) await watchers.setWatcher(userId, id, 1, expiresAtMs);
  return {
    userId,
    send: (message) => fanOut(new Map([[userId, [message]]]), (_, messages) => messages),
    left: async () => (await watchers.watchersOf([userId])).map(({ connectionId }) => connectionId),
  };
}
const received = (id) =>
  posted.filter((line) => line.startsWith(`${id} `)).map((line) => Number(line.split(' ')[1]));

describe('pushing to sockets', () => {
  it('finishes batches and serves others while one socket hangs, which then catches up in order', async () => {
    const { send } = await followed(['slow', 'quick']);
    for (const i of oneTo(5)) await send(String(i));
    expect([received('quick'), received('slow')]).toEqual([oneTo(5), []]);
    await expect.poll(() => [held.shift()?.(), received('slow')][1]).toEqual(oneTo(5));
  });

  it('forgets a socket that is gone, and closes those that are throttled or never answer', async () => {
    const { send, left } = await followed(['gone', 'throttled', 'silent', 'well']);
    await send('1');
    await send('2');
    expect(received('well')).toEqual([1, 2]);
    await expect.poll(left).toEqual(['well']);
    expect(new Set(closed)).toEqual(new Set(['silent', 'throttled']));
  });

  it('sends nothing to a watcher whose time is up, though TTL has not removed it', async () => {
    const { send, left } = await followed(['lapsed'], Date.now() - 1);
    await send('1');
    await expect.poll(left).toEqual([]);
    expect(received('lapsed')).toEqual([]);
  });

  it('lets the command that was sent last win, whichever is written last', async () => {
    const { userId, left } = await followed([]);
    await watchers.setWatcher(userId, 'fickle', 20, null);
    await watchers.setWatcher(userId, 'fickle', 10, Date.now() + 600_000);
    expect(await left()).toEqual([]);
  });
});
