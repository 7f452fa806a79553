import { VerandaError } from '../model/error.js';
import type { Alteration } from './store.js';

export const FORMAT_SETTING = 'format';

/** Takes a store from one format version to the next, inside the transaction that also records the new version. */
export type FormatMigration = (alteration: Alteration) => Promise<void>;

/**
 * The entry at index `n` takes version `n + 1` to `n + 2`. Added tables and columns of the server's own need no
 * entry: they are created as an app's are. A change to what stored values mean does.
 */
export const FORMAT_MIGRATIONS: readonly FormatMigration[] = [];

/** The store's format version, or `undefined` for an empty store. A store from a later release is refused. */
export async function readFormat(
  source: Pick<Alteration, 'setting'>,
  migrations: readonly FormatMigration[] = FORMAT_MIGRATIONS,
): Promise<number | undefined> {
  const stored = await source.setting(FORMAT_SETTING);
  if (stored === undefined) return undefined;
  if (!/^[1-9]\d*$/.test(stored) || Number(stored) > migrations.length + 1) {
    throw new VerandaError(
      409,
      `The data has format version ${stored}, and this release of Veranda reads versions up to ` +
        `${migrations.length + 1}. Nothing was changed. Use the release that wrote it, or a later one.`,
    );
  }
  return Number(stored);
}

/** Whether the next alteration will have to migrate the store. */
export async function isFormatBehind(source: Pick<Alteration, 'setting'>): Promise<boolean> {
  const stored = await readFormat(source);
  return stored !== undefined && stored <= FORMAT_MIGRATIONS.length;
}

/** Brings a store to the current format version. */
export async function upgradeFormat(
  alteration: Alteration,
  migrations: readonly FormatMigration[] = FORMAT_MIGRATIONS,
): Promise<void> {
  const current = migrations.length + 1;
  const stored = await readFormat(alteration, migrations);
  if (stored === current) return;
  await alteration.excludeWriters();
  for (const migrate of migrations.slice((stored ?? current) - 1)) await migrate(alteration);
  // Each app starts a new lineage, which stops the nodes of the earlier release from writing.
  for (const [name, app] of alteration.apps()) await alteration.reshape(name, app);
  await alteration.setSetting(FORMAT_SETTING, String(current));
}
