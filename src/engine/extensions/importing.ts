import { readFileSync, realpathSync } from 'node:fs';
import { isVerandaError, VerandaError } from '../../model/error.js';
import { privateCacheFolder } from './compile-cache.js';

/** Gives a file's default export. Wait for one call before the next, or it may see a module that is half loaded. */
export type Importer = (file: string) => Promise<unknown>;

/** The files of one importer share every module that they import. Another importer loads those anew. */
export async function createImporter(): Promise<Importer> {
  const { createJiti } = await import('jiti');
  const jiti = createJiti(import.meta.url, {
    fsCache: privateCacheFolder() ?? false,
    moduleCache: false,
    // An app need not have Veranda installed to import its error type.
    virtualModules: { veranda: { VerandaError, isVerandaError } },
  });
  const cache: typeof jiti.cache = {};
  return async (file) => {
    const filename = realpathSync(file);
    const exported =
      cache[filename]?.exports ??
      (await jiti.evalModule(readFileSync(filename, 'utf8'), { filename, cache, async: true }));
    return exported?.default ?? exported;
  };
}
