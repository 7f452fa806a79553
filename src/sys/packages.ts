import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { readPackage, type SourcePackage } from '../vsql/index.js';

/** The app that every server has, through which API v1 clients sign in. */
export const REGISTRY_APP = 'sys/registry';

const packageRoot = dirname(createRequire(import.meta.url).resolve('veranda/package.json'));

/** The VSQL of a built-in package. It has no folder, because its code is not loaded from one. */
export function builtInPackage(name: string): SourcePackage {
  return { name, files: readPackage(join(packageRoot, 'src', 'sys', 'schema', name)).files };
}
