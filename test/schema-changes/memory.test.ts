import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ok } from '../support/client.js';
import { veranda } from '../support/command.js';
import { temporaryFolder } from '../support/folders.js';
import { newStore, storeFlags } from '../support/stores.js';
import { deploy, folderOf, item } from './site.js';

const SMALL_HEAP = { env: { NODE_OPTIONS: '--max-old-space-size=64' } };
const [EVENTS, RECORDS, LENGTH] = [24, 15, 60_000];
/** Its first character makes every other take two bytes of memory. */
const TEXT = '€'.padEnd(LENGTH, 'x');

/** Each record gets a row as large in a view, and the last one adds up that view. */
const version = (field, isCopied) => ({
  workspace: `${item(`${field} varchar(65535), IsLast bool`)}
    VIEW Copies (P int32, C int64, Text varchar(65535), Length int32, PRIMARY KEY ((P), C)) AS RESULT OF Copy;
    EXTENSION ENGINE BUILTIN (PROJECTOR Copy AFTER INSERT ON Item INTENTS(sys.View(Copies)););`,
  extensions: `export default { projectors: { async Copy({ event, views }) {
    for (const { record } of event.changes) {
      if (${isCopied}) views.put('shop.Copies', { P: 1, C: record['sys.ID'], Text: record.${field} });
      if (!record.IsLast) continue;
      let Length = 0;
      for await (const row of views.read('shop.Copies', { P: 1 })) Length += row.Text?.length ?? 0;
      views.put('shop.Copies', { P: 2, C: 1, Length });
    }
  } } };`,
});

test('a migration, a backup and a restore get through more events and rows than the heap has room for', {
  timeout: 120_000,
}, async () => {
  const site = await deploy(version('Text', false));
  const changes = Array(RECORDS).fill({ op: 'create', table: 'shop.Item', fields: { Text: TEXT } });
  for (let event = 0; event < EVENTS; event++) await ok(site.ws.post('batch', { changes }));
  await site.ws.create('shop.Item', { IsLast: true });
  await expect.poll(() => site.ws.view('shop.Copies', { where: { P: 2 } }), { timeout: 30_000 }).toHaveLength(1);
  await site.stop();

  const after = version('Body', true);
  after.workspace = after.workspace.replace('IsLast bool', 'IsLast varchar');
  const [file, restored] = [join(temporaryFolder(), 'large.backup'), await newStore()];
  const changing = ['--rename', 'shop.Item.Text=Body', '--rebuild', 'shop.Copies', '--yes'];
  for (const args of [
    ['migrate', folderOf(after), ...changing, ...storeFlags(site.store)],
    ['backup', file, ...storeFlags(site.store)],
    ['restore', file, ...storeFlags(restored)],
  ]) {
    const { code, stderr } = await veranda(args, SMALL_HEAP);
    expect(code, `${args[0]}: ${stderr}`).toBe(0);
  }
  await site.serve(after, { store: restored });
  expect(await site.ws.view('shop.Copies', { where: { P: 2 } })).toMatchObject([{ Length: EVENTS * RECORDS * LENGTH }]);
  expect(await site.ws.list('shop.Item', { keys: 'IsLast' })).toHaveLength(EVENTS * RECORDS + 1);
});
