import { ClassicLevel } from 'classic-level';
import dynalite from 'dynalite';
import { listen, refuseBrowsers } from './loopback.ts';

/** dynalite reads several keys for each call, and handing each read to a thread costs far more than the read. */
function readWithoutThreads(): void {
  const { get } = ClassicLevel.prototype;
  Object.assign(ClassicLevel.prototype, {
    async get(this: ClassicLevel, key: string, options: object): Promise<unknown> {
      return this.status === 'open' ? this.getSync(key, options) : get.call(this, key, options);
    },
  });
}

/** Resolves to a function that stops it. */
export async function startDynalite(folder: string, port: number): Promise<() => Promise<void>> {
  readWithoutThreads();
  const server = dynalite({ path: folder, createTableMs: 0 });
  // Longer than any client keeps an idle socket, so that none is closed just as it is used.
  server.keepAliveTimeout = 600_000;
  refuseBrowsers(server);
  await listen(server, port);
  return () =>
    new Promise((resolve) => {
      server.close(() => resolve());
      server.closeAllConnections();
    });
}
