import { addWatcher, MAX_SOCKET_LIFE_MS, removeSocket, removeWatcher } from '../lib/dynamo/watchers.ts';
import { type SocketEvent, type SocketHandler, socketHandler } from '../lib/sockets/handler.ts';
import { readCommand } from '../lib/sockets/messages.ts';

async function message({
  body,
  requestContext: { connectionId, connectedAt },
}: SocketEvent): Promise<object> {
  const command = readCommand(body);
  if (command.action === 'ping') return { type: 'pong' };
  const { userId } = command;
  if (command.action === 'unsubscribe') {
    await removeWatcher(userId, connectionId);
    return { type: 'unsubscribed', userId };
  }
  await addWatcher({ userId, connectionId, expiresAtMs: connectedAt + MAX_SOCKET_LIFE_MS });
  return { type: 'subscribed', userId };
}

export const handler: SocketHandler = socketHandler({
  CONNECT: async () => undefined,
  MESSAGE: message,
  DISCONNECT: ({ requestContext }) => removeSocket(requestContext.connectionId),
});
