/** Names the statements that are prepared. A connection keeps each for good, so one that has too many is replaced. */
import { BoundedCache } from '../../model/bounded-cache.js';

const NAMES_BYTES = 8 * 1024 * 1024;
/** The length of all the statements that one connection prepares, each counting as at least `SMALLEST`. */
const MAX_PREPARED_LENGTH = 2_000_000;
const SMALLEST = 2000;

export class PreparedStatements {
  readonly #names = new BoundedCache<string>(NAMES_BYTES);
  readonly #ofConnections = new WeakMap<object, { readonly names: Set<string>; length: number }>();
  #count = 0;

  /** The name under which a connection is to prepare this text. A very long text gets none. */
  nameFor(connection: object, text: string): string | undefined {
    let name = this.#names.get(text);
    if (name === undefined) {
      name = `veranda_${this.#count++}`;
      if (!this.#names.set(text, name)) return undefined;
    }
    const prepared = this.#ofConnections.get(connection) ?? { names: new Set(), length: 0 };
    if (!prepared.names.has(name)) {
      prepared.names.add(name);
      prepared.length += Math.max(text.length, SMALLEST);
      this.#ofConnections.set(connection, prepared);
    }
    return name;
  }

  isFull(connection: object): boolean {
    return (this.#ofConnections.get(connection)?.length ?? 0) > MAX_PREPARED_LENGTH;
  }
}
