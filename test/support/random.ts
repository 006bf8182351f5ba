import { createHash } from 'node:crypto';

/** A repeatable stand-in for Math.random, with helpers. */
export function seeded(seed) {
  let block = Buffer.from(String(seed));
  let at = block.length;
  const random = () => {
    if (at + 4 > block.length) [block, at] = [createHash('sha512').update(block).digest(), 0];
    at += 4;
    return block.readUInt32BE(at - 4) / 2 ** 32;
  };
  random.between = (min, max) => min + Math.floor(random() * (max - min + 1));
  random.pick = (items) => items[random.between(0, items.length - 1)];
  return random;
}
