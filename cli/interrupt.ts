/** Aborts on Ctrl-C or a request to end. Repeats are ignored, because npm passes on the signal that it gets too. */
export function interruption(): AbortController {
  const controller = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => controller.abort());
  if (process.env.npm_lifecycle_event) {
    // A killed npm cannot pass anything on, but its end shows in a new parent.
    const parent = process.ppid;
    setInterval(() => process.ppid !== parent && controller.abort(), 500).unref();
  }
  return controller;
}
