import { DeleteItemCommand, GetItemCommand, UpdateItemCommand } from '@aws-sdk/client-dynamodb';
import type { Access } from '../domain/access.ts';
import { eachLimited } from '../runtime/async.ts';
import { getAll } from './batches.ts';
import {
  CONCURRENT_CALLS,
  conditionHeld,
  dynamo,
  expiryValue,
  type Item,
  numberValue,
  tableName,
  unavailable,
} from './client.ts';

// Two kinds of item share the table:
//   user#<id>    an attribute "@<connection id>" for each watcher: [when it last asked, when it lapses], the
//                second absent once it has unsubscribed. One batch read thus finds the watchers of a hundred users.
//   socket#<id>  `allowed`, what its token allows, and `userIds`, the users to clean up when it goes.
const table = tableName('sockets');
/** API Gateway ends every connection after two hours. */
export const MAX_SOCKET_LIFE_MS = 2 * 3_600_000;

export interface Watcher {
  userId: number;
  connectionId: string;
  expiresAtMs: number;
}

const userItem = (userId: number): Item => ({ id: { S: `user#${userId}` } });
const socketItem = (connectionId: string): Item => ({ id: { S: `socket#${connectionId}` } });

export type Grant = Pick<Access, 'users' | 'expiresAtMs'>;

export async function saveGrant(connectionId: string, grant: Grant): Promise<void> {
  const save = new UpdateItemCommand({
    TableName: table,
    Key: socketItem(connectionId),
    UpdateExpression: 'SET allowed = :grant, expiresAt = :ttl',
    ExpressionAttributeValues: {
      ':grant': { S: JSON.stringify(grant) },
      ':ttl': expiryValue(Date.now() + MAX_SOCKET_LIFE_MS),
    },
  });
  await dynamo.send(save).catch(unavailable);
}

export async function loadGrant(connectionId: string): Promise<Grant | null> {
  const get = new GetItemCommand({ TableName: table, Key: socketItem(connectionId), ConsistentRead: true });
  return JSON.parse((await dynamo.send(get).catch(unavailable)).Item?.allowed?.S ?? 'null');
}

/**
 * Starts following, or with `expiresAtMs` null stops. API Gateway hands a socket's messages to concurrent
 * invocations, so the one sent last must win, whichever is written last.
 */
export async function setWatcher(
  userId: number,
  connectionId: string,
  sentAtMs: number,
  expiresAtMs: number | null,
): Promise<void> {
  const ttl = expiryValue(Date.now() + MAX_SOCKET_LIFE_MS);
  const noteUser = new UpdateItemCommand({
    TableName: table,
    Key: socketItem(connectionId),
    UpdateExpression: 'ADD userIds :user SET expiresAt = :ttl',
    ExpressionAttributeValues: { ':user': { NS: [String(userId)] }, ':ttl': ttl },
  });
  const noteSocket = new UpdateItemCommand({
    TableName: table,
    Key: userItem(userId),
    UpdateExpression: 'SET #socket = :watch, expiresAt = :ttl',
    ConditionExpression: 'attribute_not_exists(#socket) OR #socket[0] <= :sent',
    ExpressionAttributeNames: { '#socket': `@${connectionId}` },
    ExpressionAttributeValues: {
      ':watch': { L: [sentAtMs, ...(expiresAtMs === null ? [] : [expiresAtMs])].map(numberValue) },
      ':sent': numberValue(sentAtMs),
      ':ttl': ttl,
    },
  });
  await dynamo.send(noteUser).catch(unavailable);
  await conditionHeld(dynamo.send(noteSocket));
}

async function removeWatcher(userId: number, connectionId: string): Promise<void> {
  const remove = new UpdateItemCommand({
    TableName: table,
    Key: userItem(userId),
    UpdateExpression: 'REMOVE #socket',
    // Without this the update would create an item that never expires.
    ConditionExpression: 'attribute_exists(id)',
    ExpressionAttributeNames: { '#socket': `@${connectionId}` },
  });
  await conditionHeld(dynamo.send(remove));
}

/** Forgets a socket and all that it follows. `alsoUserIds` covers watchers whose socket item is gone. */
export async function removeSocket(connectionId: string, alsoUserIds: Iterable<number> = []): Promise<void> {
  const remove = new DeleteItemCommand({
    TableName: table,
    Key: socketItem(connectionId),
    ReturnValues: 'ALL_OLD',
  });
  const { Attributes } = await dynamo.send(remove).catch(unavailable);
  const userIds = new Set([...(Attributes?.userIds?.NS ?? []).map(Number), ...alsoUserIds]);
  await eachLimited(userIds, CONCURRENT_CALLS, (userId) => removeWatcher(userId, connectionId));
}

/** Includes lapsed watchers, so that the caller can clear them away. */
export async function watchersOf(userIds: Iterable<number>): Promise<Watcher[]> {
  const items = await getAll(table, [...userIds].map(userItem));
  return items.flatMap((item) => {
    const userId = Number(item.id?.S?.slice('user#'.length));
    return Object.entries(item).flatMap(([name, watch]) => {
      const until = name.startsWith('@') ? watch.L?.[1]?.N : undefined;
      return until === undefined ? [] : [{ userId, connectionId: name.slice(1), expiresAtMs: Number(until) }];
    });
  });
}
