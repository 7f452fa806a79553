import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { temporaryFolder, writeApp } from '../support/folders.js';

const workspace = `
  TABLE Item INHERITS sys.CDoc (Name varchar, Next ref(Item));
  TYPE Gate (File varchar(1000));
  EXTENSION ENGINE WASM (COMMAND Wait(Gate));
  GRANT ALL ON ALL TABLES TO sys.WorkspaceOwner;
  GRANT EXECUTE ON ALL COMMANDS TO sys.WorkspaceOwner;`;

const extensions = `
import { existsSync, writeFileSync } from 'node:fs';

export default {
  commands: {
    async Wait({ args, records }) {
      records.create('shop.Item', { Name: 'waited' });
      writeFileSync(args.File + '.reached', '');
      while (!existsSync(args.File)) await new Promise((resolve) => setTimeout(resolve, 10));
    },
  },
};`;

export const writeWaitingApp = () => writeApp({ workspace, extensions });

/** Starts a command that stages an item and then waits, and resolves once it does. `finish` lets it go on. */
export async function startWaiting(client) {
  const File = join(temporaryFolder(), 'gate');
  const response = client.post('commands/shop.Wait', { args: { File } });
  const finish = () => {
    writeFileSync(File, '');
    return response;
  };
  await expect.poll(() => existsSync(`${File}.reached`), { timeout: 20_000 }).toBe(true);
  return { response, finish };
}
