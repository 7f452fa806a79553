/** Without `--smtp`, the server writes its mail to a folder. The demo reads there what people would find in their inbox. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';

const WAIT_MILLISECONDS = 20_000;

/** Waits for a mail to an address whose text matches, and returns the groups of the match. */
export type Inbox = (address: string, pattern: RegExp) => Promise<string[]>;

/** Reads the mail that is written from now on. Only short lines of ASCII are sure to be stored as they were sent. */
export function watchOutbox(dataFolder: string): Inbox {
  const folder = join(dataFolder, 'outbox');
  const list = (): string[] => (existsSync(folder) ? readdirSync(folder).filter((name) => name.endsWith('.eml')) : []);
  const earlier = new Set(list());
  return async (address, pattern) => {
    for (const end = Date.now() + WAIT_MILLISECONDS; Date.now() < end; await setTimeout(10)) {
      for (const name of list().filter((found) => !earlier.has(found))) {
        const [headers = '', ...text] = readFileSync(join(folder, name), 'utf8').replaceAll('\r', '').split('\n\n');
        const match = headers.split('\n').includes(`To: ${address}`) && pattern.exec(text.join('\n\n'));
        if (match) return match.slice(1);
      }
    }
    throw new Error(`No mail to ${address} has arrived in ${folder}`);
  };
}
