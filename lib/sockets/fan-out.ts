import { removeSocket, watchersOf } from '../dynamo/watchers.ts';
import { apiGateway } from './gateway.ts';
import { createOutbox } from './outbox.ts';

const gateway = apiGateway();
const deliver = createOutbox(gateway, (connectionId, userId) => removeSocket(connectionId, [userId]));

/** Sends each user's messages to all who follow that user. Messages are made only for users who are followed. */
export async function fanOut<T>(
  news: ReadonlyMap<number, T[]>,
  toMessages: (userId: number, items: T[]) => string[],
): Promise<void> {
  const watchers = await watchersOf(news.keys());
  const nowMs = Date.now();
  const made = new Map<number, string[]>();
  await deliver(
    watchers.map(({ userId, connectionId, expiresAtMs }) => {
      if (expiresAtMs <= nowMs) return { connectionId, userId, messages: null };
      const messages = made.get(userId) ?? toMessages(userId, news.get(userId) ?? []);
      made.set(userId, messages);
      return { connectionId, userId, messages };
    }),
  );
}
