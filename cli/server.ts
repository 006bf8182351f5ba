import { type Command, Option } from 'commander';
import type { TransportOptions } from '../lib/client/transport.ts';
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
