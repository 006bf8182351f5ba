import { type Beat, MAX_BEATS_PER_REQUEST, type Qrs } from '../domain/beat.ts';
import { inChunks } from '../domain/group.ts';
import { HeartwireClientError } from './errors.ts';
import { pause, retryDelayMs } from './timing.ts';
import { call, type TransportOptions } from './transport.ts';

export interface BeatInput {
  userId: number;
  hri: number;
  /** N by default. */
  qrs?: Qrs;
  /** Now by default. */
  timestamp?: number;
}

/** The server recognises a retry only by the timestamps, so every beat gets one, and no two the same. */
export function createStamper(): (beat: BeatInput) => Beat {
  const lastMs = new Map<number, number>();
  return ({ userId, hri, qrs = 'N', timestamp }) => {
    if (timestamp !== undefined) return { userId, hri, qrs, timestamp };
    const nowMs = Math.max(Date.now(), (lastMs.get(userId) ?? 0) + 1);
    lastMs.set(userId, nowMs);
    return { userId, hri, qrs, timestamp: nowMs };
  };
}

/** Requests go one at a time, because a user's beats count in the order in which they arrive. */
export async function postBeats(
  server: TransportOptions,
  beats: readonly Beat[],
  signal?: AbortSignal,
): Promise<void> {
  for (const body of inChunks(beats, MAX_BEATS_PER_REQUEST)) {
    await call(server, { method: 'POST', path: '/heart-beats', body, signal });
  }
}

export interface SenderOptions {
  /** How long beats are gathered before they are sent. The default is 1000. */
  flushMs?: number;
  /** `add` throws when this many are waiting. The default, 200,000, is about two days of one heart. */
  maxPending?: number;
  /** Called after each try, with its error or with null. */
  onResult?(error: unknown): void;
}

export interface Sender {
  add(beat: BeatInput): void;
  /** Beats that are not yet acknowledged. */
  readonly pending: number;
  /** Resolves once all are acknowledged. Rejects, and keeps them, if the server refuses them. */
  flush(): Promise<void>;
}

/** Gathers beats, and holds on to them for as long as the network or the server is down. */
export function createSender(server: TransportOptions, options: SenderOptions, signal: AbortSignal): Sender {
  const { flushMs = 1000, maxPending = 200_000, onResult } = options;
  const stamp = createStamper();
  const waiting: Beat[] = [];
  /** Fixed until it is acknowledged: only an equal request is recognised whatever its size. */
  let batch: Beat[] = [];
  let flushing: Promise<void> | undefined;
  let scheduled = false;

  async function drain(): Promise<void> {
    for (let failures = 0; batch.length + waiting.length > 0; ) {
      if (batch.length === 0) batch = waiting.splice(0, MAX_BEATS_PER_REQUEST);
      try {
        await postBeats({ ...server, retries: 0 }, batch, signal);
        [batch, failures] = [[], 0];
        onResult?.(null);
      } catch (error) {
        onResult?.(error);
        if (!(error instanceof HeartwireClientError && error.retryable)) throw error;
        await pause(retryDelayMs(failures++), signal);
      }
    }
  }

  function flush(): Promise<void> {
    const next = (flushing ?? Promise.resolve()).catch(() => undefined).then(drain);
    flushing = next;
    return next;
  }

  return {
    add(beat) {
      if (batch.length + waiting.length >= maxPending)
        throw new RangeError(`${maxPending} beats are already waiting to be sent`);
      waiting.push(stamp(beat));
      if (scheduled) return;
      scheduled = true;
      // A refusal has gone to `onResult`, and the next beat brings another try.
      void pause(flushMs, signal)
        .then(flush)
        .catch(() => undefined)
        .finally(() => {
          scheduled = false;
        });
    },
    get pending() {
      return batch.length + waiting.length;
    },
    flush,
  };
}
