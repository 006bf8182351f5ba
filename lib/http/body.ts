import type { APIGatewayProxyEventV2 } from 'aws-lambda';
import { Problem } from './problem.ts';

const MAX_BODY_BYTES = 1024 * 1024;

/** Reads JSON whatever the content type says, because curl labels it as a form by default. */
export function jsonBody({ body, isBase64Encoded }: APIGatewayProxyEventV2): unknown {
  const sent = body ?? '';
  if (Buffer.byteLength(sent, isBase64Encoded ? 'base64' : 'utf8') > MAX_BODY_BYTES) {
    throw new Problem(413, `The body is larger than ${MAX_BODY_BYTES} bytes.`, { limit: MAX_BODY_BYTES });
  }
  // `trim` also removes a byte-order mark.
  const text = (isBase64Encoded ? Buffer.from(sent, 'base64').toString() : sent).trim();
  if (text === '') throw new Problem(400, 'The body is empty. Send JSON.');
  try {
    return JSON.parse(text);
  } catch (error) {
    const position = /position \d+/.exec(String(error))?.[0];
    throw new Problem(400, `The body is not JSON in UTF-8${position ? ` (at ${position})` : ''}.`);
  }
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
