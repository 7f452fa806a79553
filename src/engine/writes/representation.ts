/** The records that a write has written, as its caller may read them. */
import type { Table } from '../../model/app.js';
import type { JsonObject } from '../../model/json.js';
import { bytesOf } from '../../storage/batch.js';
import { rowsFor } from '../access/gate/rows.js';
import { mayRead } from '../access/grants.js';
import { declaredForm } from '../reads/row-form.js';
import { VERSION } from '../runtime/layout.js';
import type { Scope } from '../runtime/scope.js';

export interface Representation {
  readonly json: JsonObject;
  readonly version: number;
}

/** It is read after the commit, so it may show a later write too. */
export async function representationOf(
  scope: Scope,
  table: Table,
  id: number | undefined,
): Promise<Representation | undefined> {
  if (id === undefined || !mayRead(scope, table)) return undefined;
  const row = await rowsFor(scope, table).get(id);
  if (!row) return undefined;
  // It is held once more as the text of the answer.
  scope.allowance.use(2 * bytesOf(row));
  await scope.allowance.pace(bytesOf(row));
  const { rows } = await declaredForm(scope, table, {}).present([row]);
  return { json: rows[0] as JsonObject, version: row[VERSION] as number };
}
