/** The commands that copy a store or change its schema. */
import type { Command } from 'commander';
import { SIGNING_KEY_SETTING } from '../engine/access/tokens.js';
import { refuseObjections } from '../engine/migration/install.js';
import type { MigrationOptions } from '../engine/migration/mapping.js';
import { planInstall } from '../engine/migration/plan.js';
import type { Log } from '../engine/runtime/runtime.js';
import { loadApp } from '../host/apps.js';
import { openHost } from '../host/host.js';
import { badRequest } from '../model/error.js';
import { type Progress, restoreBackup, writeBackup } from '../storage/backup.js';
import { isFormatBehind } from '../storage/format.js';
import { describeStore, type StoreOptions, withStore } from '../storage/open.js';
import { listOption, option, subcommand, withStoreOptions } from './options.js';
import { confirm, quietLog } from './terminal.js';

const PROGRESS_MILLISECONDS = 1000;

/** Of the warnings, only those about other sessions are news: the plan has shown the rest. */
const waitingLog: Log = { ...quietLog, warn: (fields, message) => 'pids' in fields && console.error(message) };

interface ChangeOptions extends StoreOptions, MigrationOptions {
  readonly allowUnimplemented?: boolean;
  readonly secrets?: string;
}

/** Prints what would be done to the store and tells whether that is anything, or throws why it would be refused. */
export async function previewInstall(folder: string, options: ChangeOptions): Promise<boolean> {
  const parts = await loadApp(folder, options.allowUnimplemented === true);
  const [plan, isBehind] = await withStore(options, 'read', (store) =>
    store.snapshot(
      async (snapshot) => [await planInstall(snapshot, parts, options), await isFormatBehind(snapshot)] as const,
    ),
  );
  refuseObjections([[parts, plan]]);
  const steps = [...(isBehind ? ['upgrade the data to the format of this release'] : []), ...plan.steps];
  if (steps.length === 0) console.log('The store already fits this schema.');
  else console.log(['To fit this schema, Veranda would:', ...steps.map((step) => `- ${step}`)].join('\n'));
  for (const warning of plan.warnings) console.log(warning);
  return steps.length > 0;
}

async function migrate(folder: string, flags: ChangeOptions & { readonly yes?: boolean }): Promise<void> {
  const options = { ...flags, isDeliberate: true };
  if (!(await previewInstall(folder, options))) return;
  console.log(`This changes ${describeStore(options)}.`);
  if (!options.yes && !(await confirm('Apply these changes?'))) {
    throw badRequest('Nothing was changed. To apply the changes, take a backup, then run this again with --yes.');
  }
  await (await openHost({ ...options, apps: [folder], migration: options }, waitingLog, 'change')).close();
  console.log('Done.');
}

/** Reports on standard error about once a second, and returns the number of rows at the end. */
async function withProgress(work: (progress: Progress) => Promise<void>): Promise<number> {
  let total = 0;
  let shownAt = Number.NEGATIVE_INFINITY;
  await work(({ relation, rows, fraction }) => {
    total = rows;
    if (performance.now() - shownAt < PROGRESS_MILLISECONDS) return;
    shownAt = performance.now();
    console.error(`${Math.floor(fraction * 100)}%: ${rows} rows so far, now at ${relation}`);
  });
  return total;
}

async function backup(file: string, options: StoreOptions): Promise<void> {
  const rows = await withStore(options, 'read', (store) =>
    withProgress((progress) => writeBackup(store, file, [SIGNING_KEY_SETTING], progress)),
  );
  console.log(`Backed up ${rows} rows to ${file}. It holds the signing key and password hashes: keep it private.`);
}

async function restore(file: string, options: StoreOptions): Promise<void> {
  const rows = await withStore(options, 'own', (store) =>
    withProgress((progress) => restoreBackup(store, file, progress)),
  );
  console.log(`Restored ${rows} rows from ${file}.`);
}

export function addDataCommands(program: Command): void {
  const migration = subcommand(
    program,
    'migrate <app>',
    'change the stored schema, also in ways that a starting server refuses',
    'veranda migrate ./store --rename shop.Order.Qty=Count --drop shop.Coupon',
    'veranda migrate ./store --rebuild shop.Sales --yes',
  );
  withStoreOptions(migration)
    .addOption(listOption('--drop <name>', 'discard the data of pkg.Table, pkg.View or pkg.Table.Field'))
    .addOption(listOption('--rename <old=new>', 'keep data under a new name: pkg.Old=pkg.New, pkg.Table.Old=New'))
    .addOption(
      listOption('--convert <field>', 'scale pkg.Table.Field to or from currency or timestamp; =n sets the factor'),
    )
    .addOption(listOption('--rebuild <pkg.View>', 'empty a view and refill it from the event log'))
    .addOption(option('--secrets <dir>', 'folder with the secrets that projectors read in a replay'))
    .addOption(option('--yes', 'do not ask'))
    .addOption(option('--allow-unimplemented', 'go ahead even if a declared extension has no code'))
    .action(migrate);

  const copy = 'write a consistent copy of the store; works while the server runs';
  withStoreOptions(subcommand(program, 'backup <file>', copy, 'veranda backup monday.backup --data ./data')).action(
    backup,
  );

  const example = 'veranda restore monday.backup --database postgres://localhost/shop';
  withStoreOptions(
    subcommand(program, 'restore <file>', 'fill an empty store of either kind from a backup', example),
  ).action(restore);
}
