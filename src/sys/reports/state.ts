/** `sys.State`: the configuration records that have changed since an offset. */
import type { QueryCode } from '../../engine/runtime/code.js';
import type { QName } from '../../model/app.js';
import { type JsonObject, stringifyJson } from '../../model/json.js';
import { concreteTables, tableOf } from '../../model/names.js';
import { CONTAINER, QNAME } from '../../model/system-fields.js';
import { column, compare, underKey } from '../../storage/select.js';
import { mayReadTable, readableJson, reportBudget } from './readable.js';

export const state: QueryCode = async function* (scope, args) {
  const { runtime, wsid } = scope;
  const { app, store, layout } = runtime;
  const tables = concreteTables(scope.type.members).filter(
    (table) => table.family === 'C' && mayReadTable(scope, table),
  );
  const changed = underKey(layout.directory, [wsid], compare(layout.directory, 'offset', '>', args.After as bigint), {
    kind: 'in',
    operand: column(layout.directory, 'table'),
    values: tables.map(({ name }) => name),
  });
  const counted = reportBudget('read the tables through sys.Collection');
  const found: Record<QName, JsonObject> = {};
  // A record that changes while this runs is shown newer than this offset, and so comes again next time.
  let highest = 0;
  for await (const entries of store.stream(changed)) {
    const rows = await Promise.all(entries.map(({ table, id }) => store.get(layout.of(table), [wsid, id])));
    for (const [index, { table, id, offset }] of entries.entries()) {
      found[table] ??= {};
      found[table][id] = counted(
        readableJson(scope, tableOf(app, table), rows[index] ?? {}, { omit: [QNAME, CONTAINER], zeroes: true }),
      );
      highest = Math.max(highest, offset);
    }
  }
  yield { State: stringifyJson(found), MaxRelevantOffset: highest };
};
