/** Random choices that depend on nothing but the seed. */
import { createHash } from 'node:crypto';

export function seeded(...seed) {
  let state = createHash('sha256').update(seed.join()).digest().readInt32BE();
  /** Mulberry32. */
  function fraction() {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  }
  const between = (low, high) => low + Math.floor(fraction() * (high - low + 1));
  const chance = (probability) => fraction() < probability;
  const pick = (items) => items[between(0, items.length - 1)];
  return {
    between,
    chance,
    pick,
    subset: (items, probability) => items.filter(() => chance(probability)),
    times: (low, high, make) => Array.from({ length: between(low, high) }, (_, index) => make(index)),
    /** Calls one of `[weight, make]`, and chooses again for as long as that gives nothing. */
    oneOf(...choices) {
      const makers = choices.flatMap(([weight, make]) => Array(weight).fill(make));
      for (;;) {
        const made = pick(makers)();
        if (made) return made;
      }
    },
  };
}
