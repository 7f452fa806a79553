/** The commands that work from an app's schema. */
import { writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import type { Command } from 'commander';
import { compileApp } from '../host/apps.js';
import type { App } from '../model/app.js';
import { stringifyJson } from '../model/json.js';
import { findRole, findWorkspace } from '../model/names.js';
import type { StoreOptions } from '../storage/open.js';
import { previewInstall } from './data-commands.js';
import { option, subcommand, withStoreOptions } from './options.js';

async function check(folder: string, options: StoreOptions): Promise<void> {
  const { app, warnings } = compileApp(folder);
  for (const warning of warnings) console.error(`${warning}\n`);
  const count = warnings.length;
  console.log(`${app.name} compiles${count > 0 ? `, with ${count} ${count === 1 ? 'warning' : 'warnings'}` : ''}.`);
  if (options.data ?? options.database) await previewInstall(folder, { ...options, allowUnimplemented: true });
}

async function printDocument(folder: string, workspaceName: string, roleName: string): Promise<void> {
  const { roleDocument } = await import('../publish/role-document.js');
  const { app } = compileApp(folder);
  const workspace = findWorkspace(app, workspaceName);
  console.log(stringifyJson(roleDocument(app, workspace, findRole(workspace, roleName)), 2));
}

async function client(
  folder: string,
  workspaceName: string,
  roleName: string,
  { out }: { out: string },
): Promise<void> {
  const { app } = compileApp(folder);
  const workspace = findWorkspace(app, workspaceName);
  const role = findRole(workspace, roleName);
  const { writeClient } = await import('../publish/client/write-client.js');
  const count = await writeClient(app, workspace, role, out);
  console.log(`Wrote ${join(out, 'index.ts')}: a client for ${role.name}, with ${count} operations.`);
}

/** Writes each package's `extensions.gen.ts`, and returns the paths. */
export async function writeExtensionTypes(app: App): Promise<string[]> {
  const { extensionTypes } = await import('../publish/extension-types.js');
  return app.packages.flatMap((pkg) => {
    if (!pkg.folder) return [];
    const file = join(pkg.folder, 'extensions.gen.ts');
    writeFileSync(file, extensionTypes(app, pkg));
    return [file];
  });
}

export function addSchemaCommands(program: Command): void {
  const checking = "compile an app's schema and list every error; with a store, tell what serving it would change";
  withStoreOptions(
    subcommand(program, 'check <app>', checking, 'veranda check ./shop', 'veranda check ./shop --data ./data'),
  ).action(check);

  subcommand(
    program,
    'openapi <app> <workspace> <role>',
    "print a role's OpenAPI document",
    'veranda openapi ./shop shop.Store shop.Clerk > clerk.json',
  ).action(printDocument);

  subcommand(
    program,
    'client <app> <workspace> <role>',
    "write a role's typed TypeScript client",
    'veranda client ./shop shop.Store shop.Clerk --out src/api',
  )
    .addOption(option('--out <dir>', 'folder to write into; other files in it are kept').makeOptionMandatory())
    .action(client);

  subcommand(program, 'types <app>', "write each package's extensions.gen.ts", 'veranda types ./shop').action(
    async (folder: string) => {
      for (const file of await writeExtensionTypes(compileApp(folder).app)) console.log(`Wrote ${relative('.', file)}`);
    },
  );
}
