import { createHash } from 'node:crypto';

const FIRST_SLOTS = 64;

/**
 * Remembers texts by 64 bits of their hash, outside the heap: a workspace may have millions of records. Among ten million
 * texts, two are taken for the same less than once in 300,000 times.
 */
export class DigestSet {
  /** An open hash table, in which 0 is a free slot. */
  #slots = new BigUint64Array(FIRST_SLOTS);
  #size = 0;

  /** Returns whether the text is new. */
  add(text: string): boolean {
    if (!this.#place(createHash('sha256').update(text).digest().readBigUInt64LE() || 1n)) return false;
    if (++this.#size * 2 > this.#slots.length) {
      const old = this.#slots;
      this.#slots = new BigUint64Array(old.length * 2);
      for (const digest of old) if (digest) this.#place(digest);
    }
    return true;
  }

  #place(digest: bigint): boolean {
    const slots = this.#slots;
    let index = Number(digest % BigInt(slots.length));
    while (slots[index] && slots[index] !== digest) index = (index + 1) % slots.length;
    const isNew = !slots[index];
    slots[index] = digest;
    return isNew;
  }
}
