import { MAX_SOCKET_LIFE_MS, removeSocket, setWatcher } from '../lib/dynamo/watchers.ts';
import { type SocketEvent, type SocketHandler, socketHandler } from '../lib/sockets/handler.ts';
import { readCommand } from '../lib/sockets/messages.ts';

async function message({ body, requestContext }: SocketEvent): Promise<object> {
  const { connectionId, connectedAt, requestTimeEpoch } = requestContext;
  const command = readCommand(body);
  if (command.action === 'ping') return { type: 'pong' };
  const { action, userId } = command;
  await setWatcher(
    userId,
    connectionId,
    requestTimeEpoch,
    action === 'subscribe' ? connectedAt + MAX_SOCKET_LIFE_MS : null,
  );
  return { type: `${action}d`, userId };
}

export const handler: SocketHandler = socketHandler({
  CONNECT: async () => undefined,
  MESSAGE: message,
  DISCONNECT: ({ requestContext }) => removeSocket(requestContext.connectionId),
});
