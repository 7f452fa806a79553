import type { DeclarationOf, QName, WorkspaceType } from '../../model/app.js';
import { quote, VerandaError } from '../../model/error.js';
import { findMember } from '../../model/names.js';
import type { Tenant } from '../../storage/fair-pool.js';
import type { Getter, Store } from '../../storage/store.js';
import { knownAccountOf } from '../access/accounts.js';
import { workspaceTenant } from '../access/tenants.js';
import type { Draft } from '../runtime/command.js';
import { type Runtime, workspaceTypeOf } from '../runtime/runtime.js';
import type { Scope } from '../runtime/scope.js';
import type { WorkspaceRow } from '../runtime/system-relations.js';

/** One call of an extension: whose it is, where it runs, and what it reads through. */
export interface Invocation {
  readonly runtime: Runtime;
  readonly name: QName;
  readonly wsid: number;
  /** The account that the workspace counts against. */
  readonly account: number;
  readonly type: WorkspaceType;
  readonly reader: Getter;
  readonly ranges: Pick<Store, 'stream'>;
  readonly tenant: Tenant;
  /** That of the request, if one is being answered. */
  readonly scope?: Scope | undefined;
  /** The changes that are being collected, for a command or a trigger. */
  readonly draft?: Draft;
  /** For a projector: that of its event. */
  readonly eventOffset?: number;
  /** Whether the event has been handled before, and is run again to rebuild a view. */
  readonly isReplay?: boolean;
}

export function invocationOf(
  runtime: Runtime,
  name: QName,
  workspace: Pick<WorkspaceRow, 'wsid' | 'kind' | 'owner' | 'account'>,
  reader: Getter,
  scope?: Scope,
): Invocation {
  const { wsid, kind } = workspace;
  const tenant = scope?.allowance.tenant ?? workspaceTenant(runtime, wsid);
  const ranges: Invocation['ranges'] = { stream: (select) => runtime.store.stream({ ...select, tenant }) };
  const type = workspaceTypeOf(runtime, kind);
  return { runtime, name, wsid, account: knownAccountOf(workspace), type, reader, ranges, tenant, scope };
}

/** A mistake in the extension's code, whatever the caller sent. */
export function misuse(invocation: Invocation, message: string): VerandaError {
  return new VerandaError(500, `${invocation.name} ${message}`);
}

export function memberAt<Kind extends 'table' | 'view'>(
  invocation: Invocation,
  kind: Kind,
  name: QName,
): DeclarationOf<Kind> {
  const member = findMember(invocation.type, kind, name);
  if (!member)
    throw misuse(
      invocation,
      `names the ${kind} ${quote(String(name))}, which a ${invocation.type.name} workspace lacks`,
    );
  return member;
}
