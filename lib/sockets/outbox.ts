import { describeFailure, log } from '../runtime/log.ts';
import type { Gateway } from './gateway.ts';

/** A batch stops waiting when no post at all has finished for this long. */
const PATIENCE_MS = 500;
/** A socket that is slow and further behind than this is closed. */
const MAX_BACKLOG_BYTES = 4_000_000;

export interface Parcel {
  connectionId: string;
  userId: number;
  /** Null closes the socket, because its time is up. */
  messages: readonly string[] | null;
}

interface Queue {
  tail: Promise<void>;
  pending: number;
  bytes: number;
  /** Set once a batch gave up waiting for it. Later batches do not wait until it posts promptly again. */
  slow: boolean;
  ended: boolean;
  idleSinceMs: number;
}

/**
 * Posts to each socket in order, and to different sockets side by side, so that none holds up another. A socket
 * that cannot be posted to is closed: its client then knows to reconnect and read what it missed.
 */
export function createOutbox(
  gateway: Gateway,
  forget: (connectionId: string, userId: number) => Promise<void>,
): (parcels: readonly Parcel[]) => Promise<void> {
  const queues = new Map<string, Queue>();
  let progressAtMs = 0;

  async function end({ connectionId, userId }: Parcel, queue: Queue, stillOpen: boolean): Promise<void> {
    queue.ended = true;
    try {
      // In this order: a socket that is forgotten but left open would wait in silence.
      if (stillOpen) await gateway.close(connectionId);
      await forget(connectionId, userId);
    } catch (error) {
      log.warn('a socket could not be cleared away', { connectionId, failure: describeFailure(error) });
    }
  }

  async function post(parcel: Parcel, queue: Queue): Promise<void> {
    if (!parcel.messages) return queue.ended ? undefined : end(parcel, queue, true);
    try {
      for (const message of parcel.messages) {
        if (queue.ended) return;
        const startedAtMs = Date.now();
        if (!(await gateway.post(parcel.connectionId, message))) return await end(parcel, queue, false);
        queue.slow = Date.now() - startedAtMs >= PATIENCE_MS;
        if (!queue.slow) progressAtMs = Date.now();
      }
    } catch (error) {
      log.warn('closing a socket', { connectionId: parcel.connectionId, failure: describeFailure(error) });
      await end(parcel, queue, true);
    }
  }

  function enqueue(parcel: Parcel): Queue {
    const queue = queues.get(parcel.connectionId) ?? {
      tail: Promise.resolve(),
      pending: 0,
      bytes: 0,
      slow: false,
      ended: false,
      idleSinceMs: 0,
    };
    queues.set(parcel.connectionId, queue);
    if (queue.slow && queue.bytes > MAX_BACKLOG_BYTES && !queue.ended) void end(parcel, queue, true);
    if (queue.ended && queue.pending > 0) return queue;
    queue.ended = false;
    const bytes = parcel.messages?.reduce((sum, message) => sum + message.length, 0) ?? 0;
    queue.pending += 1;
    queue.bytes += bytes;
    queue.tail = queue.tail.then(async () => {
      await post(parcel, queue);
      queue.pending -= 1;
      queue.bytes -= bytes;
      queue.idleSinceMs = Date.now();
    });
    return queue;
  }

  return async (parcels) => {
    progressAtMs = Date.now();
    const awaited = [...new Set(parcels.map(enqueue))].filter((queue) => !queue.slow);
    let watch: NodeJS.Timeout | undefined;
    const stalled = new Promise<void>((resolve) => {
      watch = setInterval(() => Date.now() - progressAtMs >= PATIENCE_MS && resolve(), PATIENCE_MS / 10);
    });
    await Promise.race([Promise.all(awaited.map((queue) => queue.tail)), stalled]);
    clearInterval(watch);
    for (const queue of awaited) if (queue.pending > 0) queue.slow = true;
    for (const [connectionId, { pending, slow, idleSinceMs }] of queues) {
      if (pending === 0 && (!slow || Date.now() - idleSinceMs > 60_000)) queues.delete(connectionId);
    }
  };
}
