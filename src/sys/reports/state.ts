/** `sys.State`: the configuration records that have changed since an offset. */

import { recordsChangedAfter } from '../../engine/access/gate/directory.js';
import type { QueryCode } from '../../engine/runtime/code.js';
import type { QName } from '../../model/app.js';
import { type JsonObject, stringifyJson } from '../../model/json.js';
import { concreteTables } from '../../model/names.js';
import { CONTAINER, ID, QNAME } from '../../model/system-fields.js';
import { readableJson, reportBudget } from './readable.js';

export const state: QueryCode = async function* (scope, args) {
  const tables = concreteTables(scope.type.members).filter((table) => table.family === 'C');
  const counted = reportBudget(scope, 'read the tables through sys.Collection');
  const found: Record<QName, JsonObject> = {};
  // A record that changes while this runs is shown newer than this offset, and so comes again next time.
  let highest = 0;
  for await (const records of recordsChangedAfter(scope, tables, args.After as bigint)) {
    for (const { table, row, offset } of records) {
      found[table.name] ??= {};
      const json = readableJson(scope, table, row, { omit: [QNAME, CONTAINER], zeroes: true });
      (found[table.name] as JsonObject)[row[ID] as number] = counted(json);
      highest = Math.max(highest, offset);
    }
  }
  yield { State: stringifyJson(found), MaxRelevantOffset: highest };
};
