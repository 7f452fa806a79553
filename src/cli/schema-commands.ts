/** The commands that work from an app's schema. */
import { writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import type { Command } from 'commander';
import { compileApp } from '../host/apps.js';
import type { App, Role, WorkspaceType } from '../model/app.js';
import { badRequest, quote } from '../model/error.js';
import { stringifyJson } from '../model/json.js';
import { allOf, findMember, packageOf } from '../model/names.js';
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

/** A refusal that lists the app's own names or, if it has none, those of `sys`. */
export function unknownName(owner: string, kind: string, name: string, known: readonly string[]): Error {
  const own = known.filter((candidate) => packageOf(candidate) !== 'sys');
  return badRequest(`${owner} has no ${kind} ${quote(name)}. It has ${(own.length > 0 ? own : known).join(', ')}`);
}

function chooseRole(app: App, workspaceName: string, roleName: string): { workspace: WorkspaceType; role: Role } {
  const workspace = app.workspaces.get(workspaceName);
  if (!workspace) throw unknownName(app.name, 'workspace', workspaceName, [...app.workspaces.keys()]);
  const role = findMember(workspace, 'role', roleName);
  if (role) return { workspace, role };
  const known = allOf(workspace.members, 'role').map(({ name }) => name);
  throw unknownName(workspace.name, 'role', roleName, known);
}

async function printDocument(folder: string, workspaceName: string, roleName: string): Promise<void> {
  const { roleDocument } = await import('../publish/document/role-document.js');
  const { app } = compileApp(folder);
  const { workspace, role } = chooseRole(app, workspaceName, roleName);
  console.log(stringifyJson(roleDocument(app, workspace, role), 2));
}

async function client(
  folder: string,
  workspaceName: string,
  roleName: string,
  { out }: { out: string },
): Promise<void> {
  const { app } = compileApp(folder);
  const { workspace, role } = chooseRole(app, workspaceName, roleName);
  const { writeClient } = await import('../publish/client/write-client.js');
  const count = await writeClient(app, workspace, role, out);
  console.log(`Wrote ${join(out, 'index.ts')}: a client for ${role.name}, with ${count} operations.`);
}

/** Writes each package's `extensions.gen.ts`, and returns the paths. */
export async function writeExtensionTypes(app: App): Promise<string[]> {
  const { extensionTypes } = await import('../publish/extension-types/extension-types.js');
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
    subcommand(program, 'check <app>', checking, 'veranda check ./store', 'veranda check ./store --data ./data'),
  ).action(check);

  subcommand(
    program,
    'openapi <app> <workspace> <role>',
    "print a role's OpenAPI document",
    'veranda openapi ./store shop.Store shop.Clerk > clerk.json',
  ).action(printDocument);

  subcommand(
    program,
    'client <app> <workspace> <role>',
    "write a role's typed TypeScript client",
    'veranda client ./store shop.Store shop.Clerk --out src/api',
  )
    .addOption(option('--out <dir>', 'folder to write into; other files in it are kept').makeOptionMandatory())
    .action(client);

  subcommand(program, 'types <app>', "write each package's extensions.gen.ts", 'veranda types ./store').action(
    async (folder: string) => {
      for (const file of await writeExtensionTypes(compileApp(folder).app)) console.log(`Wrote ${relative('.', file)}`);
    },
  );
}
