import type { Connection, Dialect } from './driver.js';

/** The one table with a fixed name. It holds the format version, the catalog and the signing key. */
export const SETTINGS_TABLE = 'veranda_settings';

/** The setting with an app's entry in the catalog is named by this and the app's name. */
export const APP_PREFIX = 'app:';

/** So is the one with its revision, which every write compares. */
export const REVISION_PREFIX = 'revision:';

export interface Settings {
  /** Empty for a database that Veranda has not used yet. */
  readonly values: ReadonlyMap<string, string>;
  set(name: string, value: string): Promise<void>;
}

export async function readSettings(connection: Connection, dialect: Dialect): Promise<Settings> {
  let exists = await connection.hasTable(SETTINGS_TABLE);
  const rows = exists
    ? await connection.query({ text: `SELECT name, value FROM ${SETTINGS_TABLE}`, parameters: [] })
    : [];
  const values = new Map(rows as [string, string][]);
  return {
    values,
    async set(name, value) {
      if (!exists) {
        const text = `CREATE TABLE ${SETTINGS_TABLE} (name TEXT NOT NULL PRIMARY KEY, value TEXT NOT NULL)`;
        await connection.query({ text, parameters: [] });
        exists = true;
      }
      const row = `(${dialect.parameter(1, 'text')}, ${dialect.parameter(2, 'text')})`;
      const text = `INSERT INTO ${SETTINGS_TABLE} VALUES ${row} ON CONFLICT (name) DO UPDATE SET value = excluded.value`;
      await connection.query({ text, parameters: [name, value] });
      values.set(name, value);
    },
  };
}
