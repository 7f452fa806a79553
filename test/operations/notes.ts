import { ok } from '../support/client.js';
import { writeApp } from '../support/folders.js';

const workspace = `
  TABLE Note INHERITS sys.CDoc (Text varchar);
  EXTENSION ENGINE BUILTIN (COMMAND Jot);
  GRANT ALL ON ALL TABLES TO sys.WorkspaceOwner;
  GRANT EXECUTE ON ALL COMMANDS TO sys.WorkspaceOwner;`;
const extensions = `export default { commands: { Jot: ({ records }) => void records.create('shop.Note', {}) } };`;

export const writeNotesApp = () => writeApp({ workspace, extensions });

/** A document write and a command take different ways to their commit. */
export async function writeInEachWay(store) {
  const id = await store.create('shop.Note', { Text: 'first' });
  await ok(store.patch(`docs/shop.Note/${id}`, { Text: 'second' }));
  await store.command('shop.Jot');
}
