/** How built-in commands read and write the tables of `sys`, including those that nobody else may write. */

import type { Draft } from '../engine/runtime/command.js';
import type { Runtime } from '../engine/runtime/runtime.js';
import { decodeTree } from '../engine/values/trees.js';
import { uniqueKey } from '../engine/values/unique-keys.js';
import { decodeUpdate } from '../engine/values/updates.js';
import { WORKSPACE_DESCRIPTOR } from '../engine/writes/workspaces.js';
import type { QName, Row } from '../model/app.js';
import type { JsonObject } from '../model/json.js';
import { tableOf } from '../model/names.js';
import type { Getter } from '../storage/store.js';

export const CHILD_WORKSPACE = 'sys.ChildWorkspace';

export function createRecord(draft: Draft, name: QName, fields: JsonObject): number {
  const { app } = draft.runtime;
  const table = tableOf(app, name);
  return draft.create(table, decodeTree(app, table, fields, '', {}));
}

/** `null` unsets a field; `undefined` leaves it. */
export function updateRecord(draft: Draft, name: QName, id: number, fields: JsonObject): void {
  const table = tableOf(draft.runtime.app, name);
  draft.update(table, id, decodeUpdate(table, fields, {}));
}

/** The active record whose unique field has this value. */
export async function findByUnique(draft: Draft, name: QName, field: string, value: string): Promise<Row | undefined> {
  const { app, layout } = draft.runtime;
  const table = tableOf(app, name);
  const claim = await draft.transaction.get(
    layout.uniques,
    uniqueKey(draft.workspace.wsid, table, [field], { [field]: value }),
  );
  return claim && draft.read(table, claim.id);
}

/** A workspace's `sys.WorkspaceDescriptor`. */
export async function aboutWorkspace({ layout, singletonIds }: Runtime, reader: Getter, wsid: number): Promise<Row> {
  return (await reader.get(layout.of(WORKSPACE_DESCRIPTOR), [
    wsid,
    singletonIds.get(WORKSPACE_DESCRIPTOR) as number,
  ])) as Row;
}
