import { randomUUID } from 'node:crypto';
import { createTokens, signingKeyOf } from '../engine/access/tokens.js';
import { startBackground } from '../engine/background/start.js';
import { installApps } from '../engine/migration/install.js';
import type { MigrationOptions } from '../engine/migration/mapping.js';
import { buildIndexes, buildIndexesInBackground } from '../engine/migration/waiting.js';
import { Broker } from '../engine/notifications/broker.js';
import { type Clock, systemClock } from '../engine/runtime/clock.js';
import type { Mailer } from '../engine/runtime/mail.js';
import type { Log, Runtime, Services } from '../engine/runtime/runtime.js';
import { createShares } from '../engine/runtime/shares.js';
import { ensureAppWorkspaces } from '../engine/writes/workspaces.js';
import { badRequest } from '../model/error.js';
import { openStore, type StoreOptions } from '../storage/open.js';
import { type LoadedApp, loadApp, loadRegistry } from './apps.js';
import { createMailer, type MailOptions } from './mailer.js';
import { createSecrets, type SecretsOption } from './secrets.js';

export const DEFAULT_EXTENSION_TIMEOUT = 10_000;
export const DEFAULT_MAX_BLOB_BYTES = 20 * 1024 * 1024;

/** How long a stopping host waits for running projectors and jobs. What they have not committed is done again later. */
const BACKGROUND_STOP_MILLISECONDS = 2000;

export interface HostOptions extends StoreOptions, MailOptions {
  /** The folders of the apps. */
  readonly apps: readonly string[];
  /** Start even if a declared extension has no code. Calls to it answer 501. */
  readonly allowUnimplemented?: boolean;
  /** The most bytes of one BLOB. */
  readonly maxBlobSize?: number;
  /** The most notification channels, and the most subscriptions, that this node holds for one app. */
  readonly maxChannels?: number;
  readonly secrets?: SecretsOption;
  readonly clock?: Clock;
}

/** What Veranda's own commands and its test helper may give beyond `HostOptions`. */
export interface HostParts extends Omit<HostOptions, 'apps'> {
  /** Folders, or apps that have been loaded already. */
  readonly apps: readonly (string | LoadedApp)[];
  readonly mailer?: Mailer;
  readonly migration?: MigrationOptions;
}

/** Apps running on a store, without any HTTP. */
export interface Host extends Services {
  /** By app. Only a host that serves has any. */
  readonly brokers: ReadonlyMap<string, Broker>;
  /** Ends all channels, whose responses would otherwise never finish. */
  closeChannels(): Promise<void>;
  close(): Promise<void>;
}

async function loadApps({ apps, allowUnimplemented = false }: HostParts, log: Log): Promise<LoadedApp[]> {
  const loaded = new Map<string, LoadedApp>();
  for (const given of apps) {
    const next = typeof given === 'string' ? await loadApp(given, allowUnimplemented) : given;
    if (loaded.has(next.app.name)) throw badRequest(`Two of the apps are named ${next.app.name}`);
    for (const warning of next.warnings) log.warn({ app: next.app.name }, warning);
    loaded.set(next.app.name, next);
  }
  return [...loaded.values()];
}

/** Only a host that serves does work in the background. A visitor leaves the schema alone, so a server may be running. */
export type HostPurpose = 'serve' | 'change' | 'visit';

/** Loads the apps, opens the store and prepares it for them. */
export async function openHost(options: HostParts, log: Log, purpose: HostPurpose = 'serve'): Promise<Host> {
  const {
    clock = systemClock,
    extensionTimeout = DEFAULT_EXTENSION_TIMEOUT,
    maxBlobSize = DEFAULT_MAX_BLOB_BYTES,
  } = options;
  const outside = { mailer: options.mailer ?? createMailer(options), secrets: createSecrets(options.secrets) };
  const apps = [...(await loadApps(options, log)), ...(purpose === 'serve' ? [loadRegistry()] : [])];
  const store = await openStore(options, purpose === 'visit' ? 'visit' : 'own');

  const runtimes = new Map<string, Runtime>();
  const brokers = new Map<string, Broker>();
  const runningCalls = new Set<() => void>();
  const stops: (() => Promise<void>)[] = [];
  const closeChannels = async (): Promise<void> =>
    void (await Promise.all([...brokers.values()].map((broker) => broker.stop())));
  const close = async (): Promise<void> => {
    const abandoning = setInterval(() => {
      for (const abandon of runningCalls) abandon();
    }, BACKGROUND_STOP_MILLISECONDS);
    await Promise.all([closeChannels(), ...stops.map((stop) => stop())]);
    await store.close().finally(() => clearInterval(abandoning));
  };

  try {
    const services: Services = {
      ...{ store, clock, log, extensionTimeout, runtimes, runningCalls, ...outside },
      tokens: createTokens(await signingKeyOf(store), clock),
      maxBlobBytes: maxBlobSize,
      node: randomUUID(),
      shares: createShares(),
    };
    const serves = purpose === 'serve';
    const installed = await installApps(services, apps, {
      migration: options.migration,
      mayChange: purpose !== 'visit',
      serves,
    });
    for (const { runtime } of installed) {
      runtimes.set(runtime.app.name, runtime);
      await ensureAppWorkspaces(runtime);
    }
    if (purpose === 'change') await buildIndexes(services);
    if (serves) stops.push(await buildIndexesInBackground(services));
    for (const { runtime, follower } of serves ? installed : []) {
      brokers.set(runtime.app.name, new Broker(runtime, options.maxChannels));
      stops.push(await startBackground(runtime, (projector, pass) => follower.unlessLeft({ log }, projector, pass)));
    }
    return { ...services, brokers, closeChannels, close };
  } catch (error) {
    await close();
    throw error;
  }
}
