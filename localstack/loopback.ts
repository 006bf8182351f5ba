import { once } from 'node:events';
import type { Server as HttpServer, IncomingMessage, ServerResponse } from 'node:http';
import { connect, createServer, type Server } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, HeartwireError } from '../lib/runtime/errors.ts';

export const HOST = '127.0.0.1';

export interface Ports {
  http: number;
  websocket: number;
  dynamodb: number;
  /** Kafka's listener, or the way in to the embedded broker. */
  broker: number;
  controller: number;
}

export function portsFrom(http: number): Ports {
  return { http, websocket: http + 1, dynamodb: http + 2, broker: http + 3, controller: http + 4 };
}

export async function listen(server: Server, port: number): Promise<void> {
  await once(server.listen(port, HOST), 'listening');
}

/** Waits a moment, because the children of a stack that was just killed may still be letting go. */
export async function requireFreePort(port: number): Promise<void> {
  for (let tries = 1; ; tries++) {
    const probe = createServer();
    try {
      await listen(probe, port);
      await once(probe.close(), 'close');
      return;
    } catch (error) {
      if (codeOf(error) !== 'EADDRINUSE')
        throw new HeartwireError(`Port ${port} cannot be used`, { cause: error });
      if (tries === 15)
        throw new HeartwireError(`Port ${port} is taken. Stop what uses it, or choose others with --port.`);
      await sleep(100);
    }
  }
}

export async function accepts(port: number): Promise<boolean> {
  const socket = connect(port, HOST);
  try {
    await once(socket, 'connect');
    return true;
  } catch {
    return false;
  } finally {
    socket.destroy();
  }
}

/** A page from any site can send requests to a loopback port. A server that is only for programs turns them away. */
export function refuseBrowsers(server: HttpServer): void {
  const listeners = server.listeners('request');
  server.removeAllListeners('request').on('request', (request: IncomingMessage, response: ServerResponse) => {
    if (request.headers.origin !== undefined) response.writeHead(403).end();
    else for (const listener of listeners) listener.call(server, request, response);
  });
}
