/** `status` is the HTTP status, or 0 if no reply came. */
export class HeartwireClientError extends Error {
  override name = 'HeartwireClientError';
  readonly status: number;

  constructor(status: number, message: string, options?: ErrorOptions) {
    super(message, options);
    this.status = status;
  }

  /** Whether the same call may succeed later. */
  get retryable(): boolean {
    return this.status === 0 || this.status === 408 || this.status === 429 || this.status >= 500;
  }
}
