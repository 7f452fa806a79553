import { afterAll, beforeAll, expect, test } from 'vitest';
import { startApp } from '../../src/testing.js';
import { writeApp } from '../support/folders.js';

const folder = writeApp({
  workspace: `
    DESCRIPTOR Settings (Title varchar NOT NULL);
    ROLE Reader;
    TABLE Item INHERITS sys.CDoc (Name varchar, Serial int64);
    TYPE Line (Text varchar);
    EXTENSION ENGINE BUILTIN (
      PROJECTOR Announce AFTER INSERT ON Item INTENTS(sys.SendMail);
      QUERY Falter() RETURNS Line;
    );
    GRANT ALL ON TABLE Item TO sys.WorkspaceOwner;
    GRANT EXECUTE ON QUERY Falter TO sys.WorkspaceOwner;
    GRANT SELECT ON TABLE Item TO Reader;`,
  extensions: `import { VerandaError } from 'veranda';
    export default {
      queries: { async *Falter() { yield { Text: 'one' }; throw new VerandaError(409, 'No more'); } },
      projectors: { Announce: ({ event, mail }) => mail.send({ to: 'ada@example.com', subject: 'New', text: event.changes[0].record.Name }) },
    };`,
});
let app;
let store;
beforeAll(async () => {
  app = await startApp(folder);
  store = await app.workspace('shop.Store', { descriptor: { Title: 'Harbour' } });
});
afterAll(() => app.close());

test('a test writes and reads exact values, and gets the mail that this causes', async () => {
  const id = await store.create('shop.Item', { Name: 'Thé' });
  expect(await app.mail('Ada@example.com')).toMatchObject({ subject: 'New', text: 'Thé' });
  await store.update('shop.Item', id, { Serial: 2n ** 60n + 1n });
  const rows = await store.list('shop.Item', { where: { Name: 'Thé' }, keys: ['Name', 'Serial'] });
  expect(rows).toEqual([{ Name: 'Thé', Serial: 2n ** 60n + 1n }]);
});

test('members have their roles and no more', async () => {
  const before = await store.list('shop.Item');
  const reader = await app.member(store, 'shop.Reader');
  await expect(reader.create('shop.Item', { Name: 'Mine' })).rejects.toMatchObject({ status: 403 });
  await expect(store.as(await app.user()).list('shop.Item')).rejects.toMatchObject({ status: 403 });
  expect(await reader.list('shop.Item')).toEqual(before);
});

test('a list that breaks off, an unknown role and a refused descriptor are thrown', async () => {
  await expect(store.query('shop.Falter')).rejects.toMatchObject({ status: 409, message: 'No more' });
  await expect(app.member(store, 'shop.Raeder')).rejects.toThrow('has no role shop.Raeder');
  await expect(app.workspace('shop.Store')).rejects.toThrow('Title');
});

test('each app has a store of its own, and stops when it is closed', async () => {
  const other = await startApp(folder);
  await app.user({ login: 'grace@example.com' });
  await other.user({ login: 'grace@example.com' });
  await other.close();
  await expect(fetch(other.url)).rejects.toThrow();
});
