import { GetSecretValueCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { SettingError, UnavailableError } from '../runtime/errors.ts';
import type { Login, LoginSource } from '../settings/login.ts';

/** A rotated secret is in use everywhere after this long. */
const MAX_AGE_MS = 5 * 60_000;

const cache = new Map<string, { text: Promise<string>; readAtMs: number }>();

async function read(SecretId: string): Promise<string> {
  const client = new SecretsManagerClient({
    region: SecretId.split(':')[3],
    requestHandler: { connectionTimeout: 2000, requestTimeout: 2000, throwOnRequestTimeout: true },
  });
  try {
    return (await client.send(new GetSecretValueCommand({ SecretId }))).SecretString ?? '';
  } catch (error) {
    throw new UnavailableError('Secrets Manager', error);
  } finally {
    client.destroy();
  }
}

export function secretText(arn: string): Promise<string> {
  const cached = cache.get(arn);
  if (cached && Date.now() - cached.readAtMs < MAX_AGE_MS) return cached.text;
  const text = read(arn);
  cache.set(arn, { text, readAtMs: Date.now() });
  text.catch(() => cache.delete(arn));
  return text;
}

/** A field of a JSON secret, in the form that Lambda's own poller wants. */
export async function secretField(arn: string, field: string): Promise<string> {
  const text = await secretText(arn);
  try {
    const value: unknown = JSON.parse(text)[field];
    if (typeof value === 'string') return value;
  } catch {
    // The parser's message would quote the secret.
  }
  throw new SettingError(`The secret ${arn} must be JSON with "${field}"`);
}

export async function resolveLogin(source: LoginSource): Promise<Login> {
  if (!('secretArn' in source)) return source;
  const { secretArn } = source;
  return {
    username: await secretField(secretArn, 'username'),
    password: await secretField(secretArn, 'password'),
  };
}
