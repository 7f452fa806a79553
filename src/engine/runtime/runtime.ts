import type { App, QName, WorkspaceType } from '../../model/app.js';
import { badRequest, quote, VerandaError } from '../../model/error.js';
import { ANONYMOUS } from '../../model/roles.js';
import type { Store } from '../../storage/store.js';
import type { Tokens } from './claims.js';
import type { Clock } from './clock.js';
import type { Code } from './code.js';
import type { Layout } from './layout.js';
import type { Mailer } from './mail.js';
import type { Shares } from './shares.js';

/** Structured logging; pino fits it. */
export interface Log {
  info(fields: object, message: string): void;
  warn(fields: object, message: string): void;
  error(fields: object, message: string): void;
}

/** What all the apps of one server share. */
export interface Services {
  readonly store: Store;
  readonly tokens: Tokens;
  readonly clock: Clock;
  readonly log: Log;
  /** The most milliseconds that an extension may take for a call, or a query for its next row. */
  readonly extensionTimeout: number;
  readonly maxBlobBytes: number;
  readonly mailer: Mailer;
  readonly secrets: (name: string) => string | undefined;
  /** Tells this process from the other nodes, and from its own earlier lives. */
  readonly node: string;
  /** Every app of the server, by name. */
  readonly runtimes: ReadonlyMap<string, Runtime>;
  readonly shares: Shares;
  /** Each ends the wait for one running extension. A stopping server calls those that are left. */
  readonly runningCalls: Set<() => void>;
}

/** One app, ready to take requests. */
export interface Runtime extends Services {
  readonly app: App;
  readonly layout: Layout;
  readonly code: Code;
  readonly singletonIds: ReadonlyMap<QName, number>;
  /** Workspace types by the names of their descriptors. */
  readonly kinds: ReadonlyMap<QName, WorkspaceType>;
  /** What is granted to `sys.Anonymous` in some workspace. Only these functions may ignore a token. */
  readonly anonymousFunctions: ReadonlySet<QName>;
  /** Each has a background loop of this node run soon, by the loop's name. */
  readonly wakers: Map<string, () => void>;
}

export function createRuntime(
  services: Services,
  parts: Pick<Runtime, 'app' | 'layout' | 'code' | 'singletonIds'>,
): Runtime {
  const types = [...parts.app.workspaces.values()];
  const anonymousRules = types.flatMap((type) => type.rules).filter((rule) => rule.role === ANONYMOUS);
  return {
    ...services,
    ...parts,
    wakers: new Map(),
    kinds: new Map(types.flatMap((type) => (type.descriptor ? [[type.descriptor, type]] : []))),
    anonymousFunctions: new Set(anonymousRules.flatMap((rule) => [...rule.resources])),
  };
}

export function runtimeOf({ runtimes }: Pick<Services, 'runtimes'>, name: string): Runtime {
  const runtime = runtimes.get(name);
  if (!runtime) throw badRequest(`This server has no app ${quote(name)}`);
  return runtime;
}

export function workspaceTypeOf(runtime: Runtime, kind: QName): WorkspaceType {
  const type = runtime.kinds.get(kind);
  if (type) return type;
  const message = `Only a later version of ${runtime.app.name} than this node's has workspaces of the kind ${kind}`;
  throw new VerandaError(503, message, { retryAfter: 1 });
}

/** Whoever holds it has the workspace's turn. */
export function workspaceLock(runtime: Runtime, wsid: number): string {
  return `${runtime.app.name} ${wsid}`;
}
