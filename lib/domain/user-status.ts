import type { Rate } from './rate.ts';

/** How far a user's rates have got. It can be a moment behind the socket, and ahead of history. */
export interface UserStatus {
  userId: number;
  /** Of the newest rate; 0 for an unknown user. */
  seq: number;
  latest: Rate | null;
  /** How many beats it takes to get a value. */
  windowSize: number;
}
