import type { Access } from '../../model/access.js';
import type { WorkspaceType } from '../../model/app.js';
import type { Reader } from '../../storage/store.js';
import type { Allowance } from './allowance.js';
import type { Caller } from './claims.js';
import type { Runtime } from './runtime.js';
import type { WorkspaceRow } from './system-relations.js';
/** Who is asking. */
export interface Credentials {
  readonly token?: string | undefined;
  readonly address: string;
  /** That of their request, if they have made one. */
  readonly allowance?: Allowance;
}

export interface Idempotency {
  readonly key: string;
  /** Text that is equal for equal requests. It is asked for only once the whole request has been read. */
  readonly request: () => string;
}

/** One caller in one workspace. */
export interface Scope {
  readonly runtime: Runtime;
  readonly wsid: number;
  readonly workspace: WorkspaceRow;
  readonly type: WorkspaceType;
  readonly caller: Caller | undefined;
  readonly credentials: Credentials;
  readonly access: Access;
  readonly allowance: Allowance;
  readonly idempotency?: Idempotency;
  /** Set for an extension's reads, which see the writes that are staged. */
  readonly reader?: Reader;
}

export function readerOf({ reader, runtime }: Scope): Reader {
  return reader ?? runtime.store;
}
