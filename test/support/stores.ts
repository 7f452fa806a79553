import { temporaryFolder } from './folders.js';

/** The options that name a new, empty store. */
export async function newStore() {
  return { data: temporaryFolder() };
}

/** The same as flags of the command. */
export function storeFlags(store) {
  return Object.entries(store).flatMap(([name, value]) => [`--${name}`, value]);
}
