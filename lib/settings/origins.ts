import { list, optionalText } from './read.ts';

export function corsOrigins(): string[] {
  return list('CORS_ORIGINS', /^https?:\/\/[a-z0-9.-]+(:\d+)?$/, 'origins like https://app.example.com');
}

/** Only the launcher sets the first and only serverless-offline the second, so on AWS this is never true. */
export function accessIsOff(): boolean {
  return optionalText('HEARTWIRE_ACCESS') === 'off' && optionalText('IS_OFFLINE') === 'true';
}
