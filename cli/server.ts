import { type Command, Option } from 'commander';
import { call, type TransportOptions } from '../lib/client/transport.ts';
import { explain, HeartwireError } from '../lib/runtime/errors.ts';
import { readEndpoints } from '../localstack/data-folder.ts';
import { dataDirOption, httpUrl } from './options.ts';

export interface ServerOptions {
  url?: string;
  dataDir: string;
}

/** Adds the flags of every command that talks to a running system. */
export function withServerOptions(command: Command): Command {
  const url = new Option('--url <url>', 'the HTTP API (default: the local stack)');
  return command.addOption(url.env('HEARTWIRE_URL').argParser(httpUrl)).addOption(dataDirOption());
}

export function serverOf({ url, dataDir }: ServerOptions): TransportOptions {
  return { url: url ?? readEndpoints(dataDir)?.http ?? 'http://127.0.0.1:3000' };
}

/** Fails at once if nothing is there, rather than after the retries that a running command deserves. */
export async function requireServer(server: TransportOptions): Promise<void> {
  await call(server, { path: '/config', retries: 0 }).catch((error: unknown) => {
    const advice = 'Start it with `heartwire start`, or give its base URL with --url.';
    throw new HeartwireError(`Heartwire is not at ${server.url} (${explain(error)}). ${advice}`);
  });
}
