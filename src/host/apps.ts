import { join } from 'node:path';
import { engineCode } from '../engine/code.js';
import { loadExtensions } from '../engine/extensions/load.js';
import { type Code, mergeCode } from '../engine/runtime/code.js';
import { type Layout, layoutOf } from '../engine/runtime/layout.js';
import type { App } from '../model/app.js';
import { badRequest } from '../model/error.js';
import { registryCode } from '../sys/accounts/registry.js';
import { sysCode } from '../sys/code.js';
import { builtInPackage, REGISTRY_APP } from '../sys/packages.js';
import { compile, compileFolder, formatDiagnostic } from '../vsql/index.js';

export interface CompiledApp {
  readonly app: App;
  /** Ready to print. */
  readonly warnings: readonly string[];
}

export interface LoadedApp extends CompiledApp {
  readonly code: Code;
  readonly layout: Layout;
}

/** Compiles an app's schema. If it has errors, the one that is thrown lists them all. */
export function compileApp(folder: string): CompiledApp {
  const { app, diagnostics } = compileFolder(folder, [builtInPackage('sys')]);
  const messages = diagnostics.map(formatDiagnostic);
  if (app) return { app, warnings: messages };
  const errors = diagnostics.filter((diagnostic) => diagnostic.severity === 'error').length;
  throw badRequest(`${messages.join('\n\n')}\n\n${folder} has ${errors} ${errors === 1 ? 'error' : 'errors'}.`);
}

/** Compiles an app and imports its extensions. */
export async function loadApp(folder: string, allowUnimplemented: boolean): Promise<LoadedApp> {
  const { app, warnings } = compileApp(folder);
  const { code, missing, undeclared } = await loadExtensions(app);
  const strays = undeclared.map((name) => `${name} has code, but the schema does not declare it`);
  if (missing.length > 0 && !allowUnimplemented) {
    throw badRequest(
      [
        `${app.name} declares extensions that have no code in their package's extensions.ts:`,
        ...missing.map((name) => `  ${name}`),
        ...strays,
        `That file lies beside the package's schema, as ${join(folder, '<package>', 'extensions.ts')}.`,
        'Write them, or start with --allow-unimplemented.',
      ].join('\n'),
    );
  }
  return {
    app,
    code: mergeCode(engineCode, sysCode, code),
    layout: layoutOf(app),
    warnings: [...warnings, ...missing.map((name) => `The ${name} has no code yet`), ...strays],
  };
}

const QUOTAS = ['workspacesPerLogin', 'rowsPerWorkspace', 'blobBytesPerWorkspace'] as const;

function quotaWarnings({ quotas }: App): string[] {
  const missing = QUOTAS.filter((name) => quotas[name] === undefined);
  if (missing.length === 0) return [];
  const lack = missing.length === QUOTAS.length ? 'has no quotas' : 'lacks some quotas';
  return [
    `Anyone can sign up, and the app ${lack}, so one user can fill the disk. Set "quotas" in app.json: ${missing.join(', ')}`,
  ];
}

/** Loads apps that strangers will use, which adds to their warnings. */
export async function loadAppsToServe(folders: readonly string[], allowUnimplemented: boolean): Promise<LoadedApp[]> {
  const apps: LoadedApp[] = [];
  for (const folder of folders) {
    const loaded = await loadApp(folder, allowUnimplemented);
    apps.push({ ...loaded, warnings: [...loaded.warnings, ...quotaWarnings(loaded.app)] });
  }
  return apps;
}

function compileRegistry(): LoadedApp {
  const { app, diagnostics } = compile({
    name: REGISTRY_APP,
    packages: [builtInPackage('sys'), builtInPackage('registry')],
  });
  if (!app) throw new Error(diagnostics.map(formatDiagnostic).join('\n'));
  return { app, code: mergeCode(engineCode, sysCode, registryCode), layout: layoutOf(app), warnings: [] };
}

let registry: LoadedApp | undefined;

/** The built-in app `sys/registry`, which is the same for every server of a process. */
export function loadRegistry(): LoadedApp {
  registry ??= compileRegistry();
  return registry;
}
