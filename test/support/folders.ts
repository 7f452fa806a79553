import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { inject } from 'vitest';

/** A new empty folder, removed when the test run ends. */
export function temporaryFolder() {
  return mkdtempSync(join(inject('scratch'), 'test-'));
}

/** Writes files, given by their relative paths, and returns the folder. */
export function writeFiles(files, folder = temporaryFolder()) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  return folder;
}

/** Writes the app `acme/store` with the one package `shop`. The schema goes inside `WORKSPACE Store ( … )`. */
export function writeApp({ workspace, outside = '', extensions = undefined }, folder = temporaryFolder()) {
  return writeFiles(
    {
      'app.json': '{"name": "acme/store"}',
      'shop/schema.vsql': `APPLICATION store();\nWORKSPACE Store (\n${workspace}\n);\n${outside}`,
      ...(extensions && { 'shop/extensions.ts': extensions }),
    },
    folder,
  );
}

/** Gives the app `acme/store` ample quotas, so that `serve` has nothing to warn of. */
export function withQuotas(folder) {
  const quotas = { workspacesPerLogin: 100, rowsPerWorkspace: 1e6, blobBytesPerWorkspace: 1e9 };
  return writeFiles({ 'app.json': JSON.stringify({ name: 'acme/store', quotas }) }, folder);
}
