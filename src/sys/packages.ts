import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { readPackage, type SourcePackage } from '../vsql/index.js';

const packageRoot = dirname(createRequire(import.meta.url).resolve('veranda/package.json'));

/** The VSQL of a built-in package. It has no folder, because its code is not loaded from one. */
export function builtInPackage(name: string): SourcePackage {
  return { name, files: readPackage(join(packageRoot, 'src', 'sys', name)).files };
}
