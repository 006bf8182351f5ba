import { SettingError } from '../runtime/errors.ts';
import { secretText } from '../secrets/secrets-manager.ts';
import type { AuthSettings } from '../settings/auth.ts';

const MIN_KEY_LENGTH = 32;

/** The secret holds one key, or during a rotation several, apart by white space. The first one signs. */
export async function sharedKeys({ secret, secretArn }: AuthSettings): Promise<Uint8Array[]> {
  const text = secret ?? (secretArn && (await secretText(secretArn)));
  if (text === undefined) return [];
  const keys = text.trim().split(/\s+/);
  if (keys.some((key) => key.length < MIN_KEY_LENGTH)) {
    throw new SettingError(`Each key in the access secret must have at least ${MIN_KEY_LENGTH} characters`);
  }
  return keys.map((key) => Buffer.from(key));
}
