import type { DeclarationOf, QName, WorkspaceType } from '../../model/app.js';
import { quote, VerandaError } from '../../model/error.js';
import { findMember } from '../../model/names.js';
import type { Getter, Store } from '../../storage/store.js';
import type { Runtime } from '../runtime/runtime.js';

/** One call of an extension: whose it is, where it runs, and what it reads through. */
export interface Site {
  readonly runtime: Runtime;
  readonly name: QName;
  readonly wsid: number;
  readonly type: WorkspaceType;
  readonly reader: Getter;
  readonly ranges: Pick<Store, 'stream'>;
  /** Whether the event has been handled before, and is run again to rebuild a view. */
  readonly isReplay?: boolean;
}

/** A mistake in the extension's code, whatever the caller sent. */
export function misuse(site: Site, message: string): VerandaError {
  return new VerandaError(500, `${site.name} ${message}`);
}

export function memberAt<Kind extends 'table' | 'view'>(site: Site, kind: Kind, name: QName): DeclarationOf<Kind> {
  const member = findMember(site.type, kind, name);
  if (!member)
    throw misuse(site, `names the ${kind} ${quote(String(name))}, which a ${site.type.name} workspace lacks`);
  return member;
}
