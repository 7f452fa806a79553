import type { DeclarationOf, QName, WorkspaceType } from '../../model/app.js';
import { quote, VerandaError } from '../../model/error.js';
import { findMember } from '../../model/names.js';
import type { Getter, Store } from '../../storage/store.js';
import type { Runtime } from '../runtime/runtime.js';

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
  /** Whether the event has been handled before, and is run again to rebuild a view. */
  readonly isReplay?: boolean;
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
