import dynalite from 'dynalite';
import { listen, refuseBrowsers } from './loopback.ts';

/** Resolves to a function that stops it. */
export async function startDynalite(folder: string, port: number): Promise<() => Promise<void>> {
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
