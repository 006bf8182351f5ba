export type { Beat, Qrs } from '../domain/beat.ts';
export type { Rate, ResetReason } from '../domain/rate.ts';
export type { UserStatus } from '../domain/user-status.ts';
export { type Client, type ClientOptions, createClient } from './client.ts';
export { HeartwireClientError } from './errors.ts';
export type { Following, FollowOptions, FollowStatus } from './following.ts';
export type { Range, RateQuery } from './reading.ts';
export type { BeatInput, Sender, SenderOptions } from './sending.ts';
