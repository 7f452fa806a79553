import { expect, onTestFinished, test } from 'vitest';
import { startApp } from '../support/server.js';
import { newStore, runSql } from '../support/stores.js';
import { writeInEachWay, writeNotesApp } from './notes.js';

test.each([
  ['off', 'on'],
  ['remote_apply', 'remote_apply'],
])('where synchronous_commit is %s, writes commit with %s', async (given, expected) => {
  const store = await newStore();
  const url = new URL(store.database);
  url.searchParams.set('options', `${url.searchParams.get('options')} -c synchronous_commit=${given}`);
  const app = await startApp(writeNotesApp(), { store: { ...store, database: url.href } });
  onTestFinished(app.close);
  const shop = await app.newWorkspace();
  const notes = "SELECT tablename FROM pg_tables WHERE schemaname = current_schema() AND tablename LIKE '%shop_note'";
  const [{ tablename }] = await runSql(store.database, notes);
  // A deferred trigger runs inside COMMIT, and sees the setting by which that waits for the disk.
  await runSql(
    store.database,
    `CREATE TABLE commits (setting text);
     CREATE FUNCTION note_commit() RETURNS trigger LANGUAGE plpgsql AS
       $$ BEGIN INSERT INTO commits VALUES (current_setting('synchronous_commit')); RETURN NULL; END $$;
     CREATE CONSTRAINT TRIGGER note_commit AFTER INSERT OR UPDATE ON ${tablename}
       INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION note_commit()`,
  );
  await writeInEachWay(shop);
  expect(await runSql(store.database, 'SELECT setting FROM commits')).toEqual(Array(3).fill({ setting: expected }));
});
