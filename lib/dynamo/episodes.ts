import { alertOf, type Episode } from '../domain/alert.ts';
import { MAX_TIMESTAMP_MS } from '../domain/beat.ts';
import type { TimeRange } from '../domain/time.ts';
import { loadWatches } from './alert-rules.ts';
import { deleteAll, queryPages, writeAll } from './batches.ts';
import {
  expiryValue,
  type Item,
  isExpired,
  numberValue,
  requireVersion,
  sortable,
  tableName,
} from './client.ts';
import { loadErasedSeq } from './erased.ts';

// An episode gets an item when it has ended, and that never changes: id "ended.<time>.<first seq>", `episode` as
// JSON. Keyed by its end, so that a query for recent times reads no old ones. An open one is in the rule's item.
const table = tableName('alerts');
const VERSION = 1;

const idAt = (timestamp: number, firstSeq: number): string =>
  `ended.${sortable(timestamp, 12)}.${sortable(firstSeq, 14)}`;
/** A device's clock can go back, and an episode then ends before it starts. */
const idOf = ({ startedAt, endedAt, firstSeq }: Episode): string =>
  idAt(Math.max(startedAt, endedAt ?? MAX_TIMESTAMP_MS), firstSeq);

function episodeIn(item: Item): Episode {
  requireVersion(item, VERSION);
  return JSON.parse(item.episode?.S ?? '');
}

export async function saveEnded(episodes: readonly Episode[], expiresAtMs: number | null): Promise<void> {
  const itemOf = (episode: Episode): Item => ({
    userId: numberValue(episode.userId),
    id: { S: idOf(episode) },
    v: numberValue(VERSION),
    episode: { S: JSON.stringify({ ...alertOf(episode), firstSeq: episode.firstSeq }) },
    ...(expiresAtMs !== null && { expiresAt: expiryValue(expiresAtMs) }),
  });
  await writeAll(
    table,
    episodes.map((episode) => ({ PutRequest: { Item: itemOf(episode) } })),
  );
}

function endedPages(
  userId: number,
  fromMs: number,
  beforeId = idAt(MAX_TIMESTAMP_MS + 1, 0),
): AsyncGenerator<Item[]> {
  const fromId = idAt(fromMs, 0);
  return queryPages({
    TableName: table,
    KeyConditionExpression: 'userId = :user AND id BETWEEN :from AND :to',
    ExpressionAttributeValues: {
      ':user': numberValue(userId),
      ':from': { S: fromId },
      ':to': { S: [fromId, beforeId].sort()[1] ?? fromId },
    },
    ScanIndexForward: false,
    ConsistentRead: true,
  });
}

/** Those that overlap the range, the last to end first. `cursor` continues an earlier page. */
export async function readEpisodes(
  userId: number,
  range: TimeRange,
  limit: number,
  cursor: string | undefined,
): Promise<{ episodes: Episode[]; next: string | null }> {
  // The open one is read first: if it ends meanwhile, its ended item is found too and takes its place.
  const [erasedSeq, [watch]] = await Promise.all([
    loadErasedSeq(userId),
    cursor ? [] : loadWatches([userId]),
  ]);
  const found = new Map<number, Episode>();
  const add = (episode: Episode): void => {
    const beginsMs = Math.min(episode.startedAt, episode.endedAt ?? episode.startedAt);
    if (episode.firstSeq > erasedSeq && beginsMs < range.toMs) found.set(episode.firstSeq, episode);
  };
  if (watch?.track.stretch?.announced) add(watch.track.stretch);
  for await (const items of endedPages(userId, range.fromMs, cursor)) {
    for (const item of items) if (item.id?.S !== cursor && !isExpired(item, Date.now())) add(episodeIn(item));
    if (found.size > limit) break;
  }
  const episodes = [...found.values()];
  const last = episodes.length > limit ? episodes[limit - 1] : undefined;
  return { episodes: episodes.slice(0, limit), next: last ? idOf(last) : null };
}

export async function purgeEpisodes(userId: number, erasedSeq: number): Promise<void> {
  for await (const items of endedPages(userId, 0)) {
    await deleteAll(
      table,
      items.filter((item) => episodeIn(item).firstSeq <= erasedSeq),
      ['userId', 'id'],
    );
  }
}
