import type { Client } from '../lib/client/index.ts';

/** What every view is given. */
export interface App {
  client: Client;
  /** Aborts when the view is left. */
  signal: AbortSignal;
  /** Hand it any failed call: if the token is no longer good, it asks for another. */
  notice(error: unknown): void;
}
