import { type Clock, systemClock } from '../engine/clock.js';
import type { Log, Runtime, Services } from '../engine/runtime.js';
import { installApps } from '../engine/schema/install.js';
import type { Wishes } from '../engine/schema/mapping.js';
import { createTokens, signingKeyOf } from '../engine/tokens.js';
import { ensureAppWorkspaces } from '../engine/workspaces.js';
import { badRequest, quote } from '../model/error.js';
import { openStore, type StoreOptions } from '../storage/open.js';
import { type LoadedApp, loadApp } from './apps.js';

export const DEFAULT_EXTENSION_TIMEOUT = 10_000;

export interface HostOptions extends StoreOptions {
  /** The folders of the apps. */
  readonly apps: readonly string[];
  /** Start even if a declared extension has no code. Calls to it answer 501. */
  readonly allowUnimplemented?: boolean;
  /** The most milliseconds that an extension may take for a call, or a query for its next row. */
  readonly extensionTimeout?: number;
  readonly clock?: Clock;
}

/** Apps running on a store, without any HTTP. */
export interface Host extends Services {
  readonly runtimes: ReadonlyMap<string, Runtime>;
  close(): Promise<void>;
}

export function runtimeOf(host: Pick<Host, 'runtimes'>, name: string): Runtime {
  const runtime = host.runtimes.get(name);
  if (!runtime) throw badRequest(`This server has no app ${quote(name)}`);
  return runtime;
}

async function loadApps({ apps, allowUnimplemented = false }: HostOptions, log: Log): Promise<LoadedApp[]> {
  const loaded = new Map<string, LoadedApp>();
  for (const folder of apps) {
    const next = await loadApp(folder, allowUnimplemented);
    if (loaded.has(next.app.name)) throw badRequest(`Two of the apps are named ${next.app.name}`);
    for (const warning of next.warnings) log.warn({ app: next.app.name }, warning);
    loaded.set(next.app.name, next);
  }
  return [...loaded.values()];
}

/** Only a host that serves does work in the background. A visitor leaves the schema alone, so a server may be running. */
export type HostPurpose = 'serve' | 'change' | 'visit';

/** Loads the apps, opens the store and prepares it for them. */
export async function openHost(
  options: HostOptions & { readonly wishes?: Wishes },
  log: Log,
  purpose: HostPurpose = 'serve',
): Promise<Host> {
  const apps = await loadApps(options, log);
  const store = await openStore(options, purpose === 'visit' ? 'visit' : 'own');
  try {
    const { clock = systemClock, extensionTimeout = DEFAULT_EXTENSION_TIMEOUT } = options;
    const services: Services = {
      store,
      clock,
      log,
      extensionTimeout,
      tokens: createTokens(await signingKeyOf(store), clock),
    };
    const installed = await installApps(services, apps, { wishes: options.wishes, mayChange: purpose !== 'visit' });
    const runtimes = new Map(installed.map((runtime) => [runtime.app.name, runtime]));
    for (const runtime of runtimes.values()) await ensureAppWorkspaces(runtime);
    return { ...services, runtimes, close: () => store.close() };
  } catch (error) {
    await store.close();
    throw error;
  }
}
