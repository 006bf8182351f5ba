import { Logger } from '@aws-lambda-powertools/logger';
import { choice } from '../settings/read.ts';
import { explain, HeartwireError } from './errors.ts';

/** Log counts and ids only: never an event, a beat, a rate or a token. */
export const log: Logger = new Logger({
  serviceName: 'heartwire',
  logLevel: choice('LOG_LEVEL', ['info', 'warn', 'error', 'silent']) ?? 'info',
});

/** Libraries quote the values they choke on, so of an unexpected error only the kind and place are told. */
export function describeFailure(error: unknown): string {
  if (error instanceof HeartwireError) return explain(error);
  if (!(error instanceof Error)) return 'unknown failure';
  const frames = (error.stack ?? '').split('\n').filter((line) => line.startsWith('    at '));
  return [error.name, ...frames.slice(0, 3).map((frame) => frame.trim())].join(' ');
}
