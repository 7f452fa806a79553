import { expect, onTestFinished, test } from 'vitest';
import { gate, hookedApp } from '../background/hooks.js';
import { ok } from '../support/client.js';
import { startApp } from '../support/server.js';

const workspace = `
  TABLE Item INHERITS sys.CDoc (No int32);
  TYPE Adding (No int32 CHECK (Admitted(No)));
  EXTENSION ENGINE BUILTIN (
    FUNCTION Admitted(int32) RETURNS bool;
    COMMAND Add(Adding);
    SYNC PROJECTOR Closing AFTER EXECUTE ON sys.InitiateDeactivateWorkspace;
  );
  GRANT EXECUTE ON COMMAND Add TO sys.WorkspaceOwner;`;

test('a write that was admitted before a deactivation, and gets its turn after it, is refused', async () => {
  const { hooks, folder } = hookedApp(
    { workspace },
    { functions: ['Admitted'], commands: ['Add'], projectors: ['Closing'] },
  );
  const app = await startApp(folder);
  onTestFinished(app.close);
  const shop = await app.newWorkspace();
  const [closing, admitted] = [gate(), gate()];
  Object.assign(hooks, {
    // The deactivation holds the turn until the write has been let in: an argument is checked only after that.
    Closing() {
      closing.open();
      return admitted.passed;
    },
    Admitted() {
      admitted.open();
      return true;
    },
    Add: ({ records }) => void records.create('shop.Item', {}),
  });

  const deactivation = shop.post('commands/sys.InitiateDeactivateWorkspace', {});
  await closing.passed;
  const write = shop.post('commands/shop.Add', { args: { No: 1 } });
  await ok(deactivation);
  expect((await write).status).toBe(410);
  expect(await shop.as(app.systemToken()).list('shop.Item')).toEqual([]);
});
