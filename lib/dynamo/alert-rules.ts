import { DeleteItemCommand, UpdateItemCommand } from '@aws-sdk/client-dynamodb';
import { type AlertRule, type AlertTrack, NEW_ALERT_TRACK } from '../domain/alert.ts';
import { HeartwireError } from '../runtime/errors.ts';
import { getAll } from './batches.ts';
import {
  conditionHeld,
  dynamo,
  type Item,
  numberIn,
  numberValue,
  requireVersion,
  tableName,
  unavailable,
} from './client.ts';

// One item a user, with the id "rule": `bounds` is the rule and `progress` the track, both as JSON.
const table = tableName('alerts');
const VERSION = 1;

export interface Watch {
  userId: number;
  /** Null once it is deleted. The item stays, so that an open episode can still end. */
  rule: AlertRule | null;
  track: AlertTrack;
  revision: number;
}

const keyOf = (userId: number): Item => ({ userId: numberValue(userId), id: { S: 'rule' } });

/** Only for users who have, or once had, a rule. */
export async function loadWatches(userIds: Iterable<number>): Promise<Watch[]> {
  return (await getAll(table, [...userIds].map(keyOf))).map((item) => {
    requireVersion(item, VERSION);
    return {
      userId: numberIn(item, 'userId') ?? 0,
      rule: JSON.parse(item.bounds?.S ?? 'null'),
      track: item.progress?.S ? JSON.parse(item.progress.S) : NEW_ALERT_TRACK,
      revision: numberIn(item, 'rev') ?? 0,
    };
  });
}

export async function saveRule(userId: number, rule: AlertRule): Promise<void> {
  const save = new UpdateItemCommand({
    TableName: table,
    Key: keyOf(userId),
    UpdateExpression: 'SET bounds = :rule, v = :version, rev = if_not_exists(rev, :none)',
    ExpressionAttributeValues: {
      ':rule': { S: JSON.stringify(rule) },
      ':version': numberValue(VERSION),
      ':none': numberValue(0),
    },
  });
  await dynamo.send(save).catch(unavailable);
}

export async function deleteRule(userId: number): Promise<void> {
  const remove = { UpdateExpression: 'REMOVE bounds', ConditionExpression: 'attribute_exists(rev)' };
  await conditionHeld(
    dynamo.send(new UpdateItemCommand({ TableName: table, Key: keyOf(userId), ...remove })),
  );
}

/** The rule, and with it any open episode. */
export async function deleteWatch(userId: number): Promise<void> {
  await dynamo.send(new DeleteItemCommand({ TableName: table, Key: keyOf(userId) })).catch(unavailable);
}

/** Throws if another run, or an erasure, has changed the item since it was read. */
export async function saveTrack({ userId, track, revision }: Watch): Promise<void> {
  const save = new UpdateItemCommand({
    TableName: table,
    Key: keyOf(userId),
    UpdateExpression: 'SET progress = :track, rev = :next',
    ConditionExpression: 'rev = :read',
    ExpressionAttributeValues: {
      ':track': { S: JSON.stringify(track) },
      ':read': numberValue(revision),
      ':next': numberValue(revision + 1),
    },
  });
  if (!(await conditionHeld(dynamo.send(save))))
    throw new HeartwireError('another run saved this alert track first');
}
