import { appendFileSync, mkdirSync, renameSync, statSync } from 'node:fs';
import { dirname } from 'node:path';

const MAX_BYTES = 10_000_000;

/** Appends to `path`. A full file becomes `<path>.1`, so a stack left running does not fill the disk. */
export function logFile(path: string): (chunk: Buffer) => void {
  mkdirSync(dirname(path), { recursive: true });
  let size = statSync(path, { throwIfNoEntry: false })?.size ?? 0;
  return (chunk) => {
    try {
      if (size > MAX_BYTES) {
        size = 0;
        renameSync(path, `${path}.1`);
      }
      appendFileSync(path, chunk);
      size += chunk.length;
    } catch {
      // A log that cannot be written must not stop the stack.
    }
  };
}
