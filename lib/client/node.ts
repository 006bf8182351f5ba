import WebSocket from 'ws';
import { type Client, type ClientOptions, createClient as createAnywhere } from './client.ts';

export * from './index.ts';

/** Node 20 has no WebSocket of its own. */
export function createClient(options: ClientOptions): Client {
  return createAnywhere({ openSocket: (url) => new WebSocket(url), ...options });
}
