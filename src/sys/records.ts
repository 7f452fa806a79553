/** How built-in commands write the tables of `sys`, including those that nobody else may write. */
import { decodeTree } from '../engine/trees.js';
import type { Draft } from '../engine/writes/draft.js';
import { decodeUpdate } from '../engine/writes/updates.js';
import type { QName } from '../model/app.js';
import type { JsonObject } from '../model/json.js';
import { tableOf } from '../model/names.js';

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
