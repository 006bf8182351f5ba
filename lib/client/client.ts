import type { Rate } from '../domain/rate.ts';
import type { UserStatus } from '../domain/user-status.ts';
import { type Following, type FollowOptions, follow } from './following.ts';
import { allOf, getJson, jsonPages, type RateQuery, ratePages, userStatus } from './reading.ts';
import {
  type BeatInput,
  createSender,
  createStamper,
  postBeats,
  type Sender,
  type SenderOptions,
} from './sending.ts';
import { type SocketOptions, sharedSocket } from './socket.ts';

export type ClientOptions = SocketOptions;

export interface Client {
  /** Resolves once the server has them all. Any number is fine, and calls keep their order. */
  send(beats: BeatInput | readonly BeatInput[]): Promise<void>;
  /** For a device: takes beats one by one, sends them in batches, and outlasts any outage. */
  sender(options?: SenderOptions): Sender;
  config(): Promise<{ websocketUrl: string; auth: boolean }>;
  /** Ids, ascending. */
  users(): Promise<number[]>;
  user(userId: number): Promise<UserStatus>;
  /** Newest first, all pages. The default is the last minute. */
  rates(userId: number, query?: RateQuery): Promise<Rate[]>;
  ratePages(userId: number, query?: RateQuery): AsyncGenerator<Rate[]>;
  follow(userId: number, options: FollowOptions): Following;
  /** Ends all following and sending. Flush senders first. */
  close(): void;
}

export function createClient(options: ClientOptions): Client {
  const life = new AbortController();
  const listen = sharedSocket(options);
  const stamp = createStamper();
  const followings = new Set<Following>();
  let sent: Promise<unknown> = Promise.resolve();
  return {
    send(beats) {
      const stamped = [beats].flat().map(stamp);
      const result = sent.then(() => postBeats(options, stamped, life.signal));
      sent = result.catch(() => undefined);
      return result;
    },
    sender: (own = {}) => createSender(options, own, life.signal),
    config: () => getJson(options, { path: '/config' }),
    users: async () =>
      (await allOf(jsonPages<{ userId: number }>(options, { path: '/users' }))).map(({ userId }) => userId),
    user: (userId) => userStatus(options, userId),
    rates: (userId, query = {}) => allOf(ratePages(options, userId, query)),
    ratePages: (userId, query = {}) => ratePages(options, userId, query),
    follow(userId, own) {
      life.signal.throwIfAborted();
      const following = follow(options, listen, userId, own);
      followings.add(following);
      return {
        stop() {
          followings.delete(following);
          following.stop();
        },
      };
    },
    close() {
      life.abort();
      for (const following of followings) following.stop();
    },
  };
}
