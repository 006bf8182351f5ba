/** Where and when a record entered the pipeline. */
export interface Position {
  /** One ordered source: see `laneOf`. */
  lane: number;
  offset: number;
  receivedAtMs: number;
}

/** A user's beats use one lane, unless a producer leaves out the key or partitions are added. */
const MAX_LANES = 16;

/** Partitions of heart-beats are the even lanes; those of heart-beats-valid, written to directly, the odd. */
export function laneOf(topic: 'beats' | 'valid', partition: number): number {
  return partition * 2 + (topic === 'beats' ? 0 : 1);
}

/**
 * Offsets start again when a cluster is replaced, so a low offset alone proves nothing: the record must
 * also have been received no later than the last one applied from its lane.
 */
export function wasApplied(applied: readonly Position[], position: Position): boolean {
  const last = applied.find(({ lane }) => lane === position.lane);
  return last !== undefined && position.offset <= last.offset && position.receivedAtMs <= last.receivedAtMs;
}

/** Keeps the most recently used lanes, oldest first. */
export function withApplied(applied: readonly Position[], position: Position): Position[] {
  const next: Position[] = [];
  let receivedAtMs = position.receivedAtMs;
  for (const last of applied) {
    if (last.lane === position.lane) receivedAtMs = Math.max(receivedAtMs, last.receivedAtMs);
    else next.push(last);
  }
  next.push({ lane: position.lane, offset: position.offset, receivedAtMs });
  if (next.length > MAX_LANES) next.shift();
  return next;
}
