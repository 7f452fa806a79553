/** Allowed for each entry beside its own size. */
const ENTRY_BYTES = 200;
/** An entry that would take more than this part of a cache is not kept. */
const LARGEST_PART = 1 / 64;

/**
 * A cache that is bounded in bytes. It has two generations, and an entry that is used moves to the young one. So a
 * flood of keys that are used once pushes out nothing that others keep using.
 */
export class BoundedCache<Value> {
  #young = new Map<string, Value>();
  #old = new Map<string, Value>();
  #youngBytes = 0;

  /** `sizeOf` estimates what an entry holds, its key included. */
  constructor(
    private readonly capacity: number,
    private readonly sizeOf: (key: string, value: Value) => number = (key) => 2 * key.length,
  ) {}

  get(key: string): Value | undefined {
    const young = this.#young.get(key);
    if (young !== undefined) return young;
    const old = this.#old.get(key);
    if (old !== undefined) this.set(key, old);
    return old;
  }

  /** Returns whether the entry is kept. */
  set(key: string, value: Value): boolean {
    const bytes = ENTRY_BYTES + this.sizeOf(key, value);
    if (bytes > this.capacity * LARGEST_PART) return false;
    this.#youngBytes += bytes;
    if (this.#youngBytes > this.capacity / 2)
      [this.#old, this.#young, this.#youngBytes] = [this.#young, new Map(), bytes];
    this.#young.set(key, value);
    return true;
  }

  delete(key: string): void {
    this.#young.delete(key);
    this.#old.delete(key);
  }
}
