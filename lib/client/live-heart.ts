import type { Alert } from '../domain/alert.ts';
import { describeLiveness, type Liveness, liveness } from '../domain/liveness.ts';
import { DEFAULT_RULE, type Rate } from '../domain/rate.ts';
import type { Client } from './client.ts';
import { HeartwireClientError } from './errors.ts';
import type { Following, FollowStatus } from './following.ts';
import { pause, retryDelayMs } from './timing.ts';

/** A minute at the fastest plausible rate. */
const MAX_RECENT = 250;

export type HeartState = (Liveness | { kind: Exclude<FollowStatus, 'live'> }) & { label: string };

export interface LiveHeart {
  /** The last rates, in `seq` order. */
  readonly recent: readonly Rate[];
  state(nowMs: number): HeartState;
  stop(): void;
}

export interface HeartEvents {
  onChange(): void;
  /** First the last minute, then every later rate. */
  onRates?(rates: readonly Rate[]): void;
  onAlert?(alert: Alert): void;
  /** The socket is up, for the first time or again. */
  onLive?(): void;
  onErased?(): void;
  onDenied?(error: HeartwireClientError): void;
}

const LABELS = { connecting: 'Connecting', offline: 'Offline', denied: 'Not allowed' };

/** What a display of one heart needs: the last minute, kept up to date, and an honest word for its state. */
export function liveHeart(client: Client, userId: number, events: HeartEvents): LiveHeart {
  const life = new AbortController();
  let recent: Rate[] = [];
  let heardAtMs: number | null = null;
  let windowSize = DEFAULT_RULE.windowSize;
  let status: FollowStatus = 'connecting';
  let following: Following | undefined;

  function add(rates: readonly Rate[]): void {
    recent = recent.concat(rates).slice(-MAX_RECENT);
    events.onRates?.(rates);
    events.onChange();
  }

  function onStatus(next: FollowStatus, error?: HeartwireClientError): void {
    status = next;
    events.onChange();
    if (next === 'live') events.onLive?.();
    if (error) events.onDenied?.(error);
  }

  async function load(): Promise<void> {
    const [user, minute] = await Promise.all([client.user(userId), client.rates(userId)]);
    if (life.signal.aborted) return;
    windowSize = user.windowSize;
    const known = minute.length > 0 ? minute.sort((a, b) => a.seq - b.seq) : [user.latest ?? []].flat();
    add(known);
    const onRates = (rates: Rate[]): void => {
      // Catching up with what was there before is not news.
      if ((rates.at(-1)?.seq ?? 0) > user.seq) heardAtMs = Date.now();
      add(rates);
    };
    const onErased = (throughSeq: number): void => {
      recent = recent.filter(({ seq }) => seq > throughSeq);
      events.onErased?.();
      events.onChange();
    };
    const afterSeq = known.at(-1)?.seq ?? user.seq;
    following = client.follow(userId, { afterSeq, onRates, onStatus, onErased, onAlert: events.onAlert });
  }

  async function begin(): Promise<void> {
    for (let tries = 0; !life.signal.aborted; tries++) {
      try {
        return await load();
      } catch (error) {
        if (life.signal.aborted) return;
        if (error instanceof HeartwireClientError && !error.retryable) return onStatus('denied', error);
        onStatus('offline');
        await pause(retryDelayMs(tries), life.signal);
      }
    }
  }

  void begin();
  return {
    get recent() {
      return recent;
    },
    state(nowMs) {
      if (status !== 'live') return { kind: status, label: LABELS[status] };
      const state = liveness(recent, heardAtMs, windowSize, nowMs);
      return { ...state, label: describeLiveness(state) };
    },
    stop() {
      life.abort();
      following?.stop();
    },
  };
}
