/** Its message names the cause, holds no health data, and is fit to show to whoever made the call. */
export class HeartwireError extends Error {
  override name = 'HeartwireError';
}

/** A setting is missing or wrong. */
export class SettingError extends HeartwireError {
  override name = 'SettingError';
}

/** A record that no retry will make readable. */
export class UnreadableError extends HeartwireError {
  override name = 'UnreadableError';
}

/** A dependency failed in a way that may pass. */
export class UnavailableError extends HeartwireError {
  override name = 'UnavailableError';
  readonly dependency: string;

  constructor(dependency: string, cause: unknown) {
    super(`${dependency} is not available`, { cause });
    this.dependency = dependency;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message || error.name : String(error);
}

/** The message of an error followed by those of its causes, on one line. */
export function explain(error: unknown): string {
  const own = messageOf(error).replace(/\s*\n\s*/g, ' ');
  if (!(error instanceof Error) || error.cause === undefined) return own;
  const cause = explain(error.cause);
  return cause.includes(own) ? cause : `${own}: ${cause}`;
}

export function codeOf(error: unknown): unknown {
  return error instanceof Error && 'code' in error ? error.code : undefined;
}
