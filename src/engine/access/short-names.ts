import type { QName } from '../../model/app.js';
import { badRequest, quote } from '../../model/error.js';
import { resolveWsid } from '../../model/ids.js';
import { allOf, localName } from '../../model/names.js';
import { type Runtime, workspaceTypeOf } from '../runtime/runtime.js';

/** The qualified name of a function whose package may have been left out. A name that fits nothing is returned as it is. */
export async function qualifyFunction(
  runtime: Runtime,
  wsid: number | bigint,
  kind: 'command' | 'query',
  name: string,
): Promise<QName> {
  if (!/^([A-Za-z]\w*\.)?[A-Za-z]\w*$/.test(name))
    throw badRequest(`${quote(name)} is not the name of a ${kind}, such as shop.PlaceOrder`);
  if (name.includes('.')) return name;
  const { app, store, layout } = runtime;
  let found = allOf(app.declarations, kind)
    .map((declared) => declared.name)
    .filter((qualified) => localName(qualified) === name);
  const workspace = found.length > 1 && (await store.get(layout.workspaces, [resolveWsid(wsid, app.appWorkspaces)]));
  if (workspace) {
    found = found.filter((qualified) => workspaceTypeOf(runtime, workspace.kind).members.has(qualified));
    if (found.length > 1) throw badRequest(`${name} may mean ${found.join(' or ')}; write the package too`);
  }
  // A declaration of another kind lets the caller be told what the name is.
  return found[0] ?? [...app.declarations.keys()].find((qualified) => localName(qualified) === name) ?? name;
}
