import { readFileSync } from 'node:fs';

/** Our parent and, where that is only the shell that npm put in between, its parent. */
function lineage(): string {
  try {
    const shellParent = /^\d+ \((?:da)?sh\) \S (\d+)/.exec(
      readFileSync(`/proc/${process.ppid}/stat`, 'utf8'),
    )?.[1];
    return `${process.ppid} ${shellParent}`;
  } catch {
    return String(process.ppid);
  }
}

/** Aborts on Ctrl-C or a request to end. Repeats are ignored, because npm passes on the signal that it gets too. */
export function interruption(): AbortController {
  const controller = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => controller.abort());
  if (['start', 'npx'].includes(process.env.npm_lifecycle_event ?? '')) {
    // A killed npm cannot pass anything on, but its end shows in a new parent.
    const atStart = lineage();
    setInterval(() => lineage() !== atStart && controller.abort(), 500).unref();
  }
  return controller;
}
