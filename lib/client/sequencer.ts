import type { Rate } from '../domain/rate.ts';

/** The most that a beat follows the one before by, short of a gap; and a minute to spare. */
const GUESS = { perBeatMs: 5000, spareMs: 60_000 };

/** Turns rates that come twice, late or out of order into each `seq` once and in order. */
export class Sequencer {
  #seq: number;
  #timestamp: number | undefined;
  #newest: Rate | undefined;
  readonly #held = new Map<number, Rate>();

  constructor(afterSeq: number) {
    this.#seq = afterSeq;
  }

  /** Of the last rate given out. */
  get seq(): number {
    return this.#seq;
  }

  get hasHole(): boolean {
    return (this.#newest?.seq ?? 0) > this.#seq;
  }

  /** The missing rates are no older than this, unless the device's clock went back. */
  get holeStartMs(): number {
    const { seq = 0, timestamp = 0 } = this.#newest ?? {};
    return Math.min(
      timestamp,
      this.#timestamp ?? timestamp - (seq - this.#seq) * GUESS.perBeatMs - GUESS.spareMs,
    );
  }

  /** Returns those that are now next in order. */
  take(rates: readonly Rate[]): Rate[] {
    for (const rate of rates) {
      if (rate.seq > this.#seq) this.#held.set(rate.seq, rate);
      if (rate.seq > (this.#newest?.seq ?? 0)) this.#newest = rate;
    }
    const next: Rate[] = [];
    for (let rate = this.#held.get(this.#seq + 1); rate; rate = this.#held.get(this.#seq + 1)) {
      this.#held.delete(rate.seq);
      [this.#seq, this.#timestamp] = [rate.seq, rate.timestamp];
      next.push(rate);
    }
    return next;
  }

  /** Stops waiting for anything up to `seq`. */
  skipThrough(seq: number): void {
    for (const held of this.#held.keys()) if (held <= seq) this.#held.delete(held);
    if (seq > this.#seq) [this.#seq, this.#timestamp] = [seq, undefined];
  }
}
