/** `veranda access`: who may do what, and what a change to the schema does to that. It needs no store. */
import type { Command } from 'commander';
import { compileApp } from '../../host/apps.js';
import type { App } from '../../model/app.js';
import { badRequest } from '../../model/error.js';
import { stringifyJson } from '../../model/json.js';
import { allOf } from '../../model/names.js';
import { option, subcommand } from '../options.js';
import { unknownName } from '../schema-commands.js';
import type { Effect, RoleChanges } from './changes.js';
import type { Selection } from './rights.js';

interface AccessOptions extends Selection {
  readonly json?: boolean;
  readonly against?: string;
  readonly failOn?: Effect | 'any';
}

/** A misspelt name would otherwise pass as one for which nothing changes. */
function checkSelection(apps: readonly [App, ...App[]], { workspace, role }: Selection): void {
  const all = apps.flatMap((app) => [...app.workspaces.values()]);
  const chosen = all.filter(({ name }) => workspace === undefined || name === workspace);
  const names = (named: readonly { name: string }[]): string[] => [...new Set(named.map(({ name }) => name))];
  if (workspace !== undefined && chosen.length === 0)
    throw unknownName(apps[0].name, 'workspace', workspace, names(all));
  const roles = names(chosen.flatMap(({ members }) => allOf(members, 'role')));
  if (role !== undefined && !roles.includes(role)) throw unknownName(workspace ?? apps[0].name, 'role', role, roles);
}

function failIfAsked(roles: readonly RoleChanges[], failOn: AccessOptions['failOn']): void {
  const faults = (['opens', 'breaks'] as const).flatMap((effect) => {
    const affected = roles.filter(({ changes }) => changes.some((change) => change.effect === effect));
    const names = [...new Set(affected.map(({ role }) => role))].join(', ');
    return names && (failOn === effect || failOn === 'any') ? [`The change ${effect} access for ${names}.`] : [];
  });
  if (faults.length > 0) throw badRequest(faults.join('\n'));
}

async function showAccess(folder: string, options: AccessOptions): Promise<void> {
  const { json, against, failOn } = options;
  if (failOn && against === undefined)
    throw badRequest('--fail-on needs --against, with the earlier app to compare with');
  const { changesText, rightsText } = await import('./text.js');
  const { app } = compileApp(folder);
  if (against === undefined) {
    checkSelection([app], options);
    const roles = (await import('./rights.js')).rightsIn(app, options);
    console.log(json ? stringifyJson({ app: app.name, roles }, 2) : rightsText(app, roles));
    return;
  }
  const earlier = compileApp(against).app;
  checkSelection([app, earlier], options);
  const roles = (await import('./changes.js')).changesBetween(earlier, app, options);
  console.log(json ? stringifyJson({ app: app.name, roles }, 2) : changesText(roles));
  failIfAsked(roles, failOn);
}

export function addAccessCommand(program: Command): void {
  subcommand(
    program,
    'access <app>',
    'show who may do what; with --against, what a change opens up or breaks',
    'veranda access ./store --role shop.Clerk',
    'veranda access ./store --against ./released/store --fail-on opens',
  )
    .addOption(option('--workspace <pkg.Name>', 'only this type of workspace'))
    .addOption(option('--role <pkg.Role>', 'only this role'))
    .addOption(option('--sys', 'also all built-in roles, tables and functions'))
    .addOption(option('--json', 'print JSON'))
    .addOption(option('--against <app>', 'the folder of an earlier version of the app'))
    .addOption(option('--fail-on <effect>', 'exit with 1 if the change does this').choices(['opens', 'breaks', 'any']))
    .action(showAccess);
}
