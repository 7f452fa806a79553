import type { App, QName } from '../../model/app.js';
import { VerandaError } from '../../model/error.js';
import { FIRST_SINGLETON_ID } from '../../model/ids.js';
import { concreteTables } from '../../model/names.js';
import type { Store } from '../../storage/store.js';
import type { Layout } from '../layout.js';

/** Creates an app's tables unless they exist, and returns the IDs of its singletons. */
export function installApp(store: Store, app: App, layout: Layout): Promise<Map<QName, number>> {
  return store.alter(async (alteration) => {
    const singletons = concreteTables(app.declarations).filter((table) => table.singleton);
    const ids = new Map(singletons.map((table, index) => [table.name, FIRST_SINGLETON_ID + index]));
    const wanted = { relations: layout.all, schema: JSON.stringify([...ids]) };
    const stored = alteration.apps().get(app.name);
    if (!stored) await alteration.reshape(app.name, wanted);
    else if (JSON.stringify(stored) !== JSON.stringify(wanted)) {
      throw new VerandaError(409, `The tables of ${app.name} differ from those in the store`);
    }
    return ids;
  });
}
