/** The commands that need an app's schema and no store. */
import { writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import type { Command } from 'commander';
import { compileApp } from '../host/apps.js';
import type { App } from '../model/app.js';
import { stringifyJson } from '../model/json.js';
import { findRole, findWorkspace } from '../model/names.js';
import { subcommand } from './options.js';

function check(folder: string): void {
  const { app, warnings } = compileApp(folder);
  for (const warning of warnings) console.error(`${warning}\n`);
  const count = warnings.length;
  console.log(`${app.name} compiles${count > 0 ? `, with ${count} ${count === 1 ? 'warning' : 'warnings'}` : ''}.`);
}

async function printDocument(folder: string, workspaceName: string, roleName: string): Promise<void> {
  const { roleDocument } = await import('../publish/role-document.js');
  const { app } = compileApp(folder);
  const workspace = findWorkspace(app, workspaceName);
  console.log(stringifyJson(roleDocument(app, workspace, findRole(workspace, roleName)), 2));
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
  subcommand(program, 'check <app>', "compile an app's schema and list every error", 'veranda check ./shop').action(
    check,
  );

  subcommand(
    program,
    'openapi <app> <workspace> <role>',
    "print a role's OpenAPI document",
    'veranda openapi ./shop shop.Store shop.Clerk > clerk.json',
  ).action(printDocument);

  subcommand(program, 'types <app>', "write each package's extensions.gen.ts", 'veranda types ./shop').action(
    async (folder: string) => {
      for (const file of await writeExtensionTypes(compileApp(folder).app)) console.log(`Wrote ${relative('.', file)}`);
    },
  );
}
