import fc from 'fast-check';
import { T0 } from './beats.ts';

const mostly = (usual, ...odd) =>
  fc.oneof({ weight: 14, arbitrary: usual }, { weight: 1, arbitrary: fc.constantFrom(...odd) });

/** One user's beats, no two alike, with every kind of reset and every boundary among them. */
export const userBeats = (userId, maxLength = 120) =>
  fc
    .array(
      fc.record({
        stepMs: mostly(fc.integer({ min: 300, max: 1500 }), 0, -1, -90_000, 5000, 5001, 70_000),
        hri: mostly(fc.integer({ min: 40, max: 190 }), -70, 0, 250, 251, 2 ** 31 - 1),
        qrs: mostly(fc.constant('N'), 'A', 'V', 'F', 'P', 'X'),
      }),
      { maxLength, size: 'max' },
    )
    .map((steps) => {
      let timestamp = T0;
      const beats = steps.map(({ stepMs, hri, qrs }) => {
        timestamp += stepMs;
        return { userId, hri, qrs, timestamp };
      });
      return [...new Map(beats.map((beat) => [JSON.stringify(beat), beat])).values()];
    });

/** Cuts `items` into pieces whose sizes repeat `sizes`. */
export function cut(items, sizes) {
  const pieces = [];
  for (let at = 0; at < items.length; at += pieces.at(-1).length) {
    pieces.push(items.slice(at, at + sizes[pieces.length % sizes.length]));
  }
  return pieces;
}

export const pieceSizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 });
