import { SettingError } from '../runtime/errors.ts';
import { arn, httpUrl, optionalText } from './read.ts';

export interface AuthSettings {
  /** For the command line and the local stack. A deployed function knows only `secretArn`. */
  secret?: string;
  secretArn?: string;
  jwksUrl?: string;
  issuer?: string;
  audience?: string;
}

export function authSettings(): AuthSettings {
  const settings = {
    secret: optionalText('AUTH_SECRET'),
    secretArn: arn('AUTH_SECRET_ARN', 'secretsmanager'),
    jwksUrl: httpUrl('AUTH_JWKS_URL'),
    issuer: optionalText('AUTH_ISSUER'),
    audience: optionalText('AUTH_AUDIENCE'),
  };
  if (settings.jwksUrl && !(settings.issuer && settings.audience)) {
    throw new SettingError(
      'AUTH_JWKS_URL needs AUTH_ISSUER and AUTH_AUDIENCE, or tokens meant for others would pass',
    );
  }
  if (settings.jwksUrl && !/^(https:|http:\/\/127\.0\.0\.1[:/])/.test(settings.jwksUrl)) {
    throw new SettingError('AUTH_JWKS_URL must be an https URL');
  }
  return settings;
}
