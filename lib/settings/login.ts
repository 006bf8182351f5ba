import { SettingError } from '../runtime/errors.ts';
import { arn, optionalText } from './read.ts';

export interface Login {
  username: string;
  password: string;
}

/** A deployed function knows only the ARN. The plain variables serve the command line and the local stack. */
export type LoginSource = Login | { secretArn: string };

export function loginSource(
  arnName: string,
  usernameName: string,
  passwordName: string,
): LoginSource | undefined {
  const [username, password] = [optionalText(usernameName), optionalText(passwordName)];
  if (username && password) return { username, password };
  if (username || password)
    throw new SettingError(`${usernameName} and ${passwordName} must be set together`);
  const secretArn = arn(arnName, 'secretsmanager');
  return secretArn ? { secretArn } : undefined;
}
