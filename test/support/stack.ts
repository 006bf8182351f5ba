import { rmSync } from 'node:fs';
import { endpointsPath, readEndpoints } from '../../localstack/data-folder.ts';
import { freePorts, spawnCli, until } from './processes.ts';

/** Runs `heartwire start` as a user would, and resolves once it says that it is ready. */
export async function startStack({
  dataDir,
  broker,
  port = undefined,
  flags = [],
  env = {},
  root = undefined,
}) {
  port ??= await freePorts();
  rmSync(endpointsPath(dataDir), { force: true });
  const args = [
    'start',
    '--port',
    port,
    '--data-dir',
    dataDir,
    ...(broker ? ['--broker', broker] : []),
    ...flags,
  ];
  const { child, output, done } = spawnCli(args, { env, root });
  await until(
    'the stack to start',
    () => {
      if (child.exitCode !== null) throw new Error(`The stack did not start: ${output.stderr}`);
      return output.stdout.includes('is ready');
    },
    170_000,
  );
  const end = (signal) => {
    child.kill(signal);
    return done;
  };
  return {
    ...readEndpoints(dataDir),
    dataDir,
    port,
    pid: child.pid,
    output,
    stop: () => end('SIGINT'),
    kill: () => end('SIGKILL'),
  };
}
