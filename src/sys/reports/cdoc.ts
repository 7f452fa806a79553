/** `sys.GetCDoc`: one document with all its children, and the records that they refer to. */

import { admit } from '../../engine/access/admission.js';
import type { QueryCode } from '../../engine/runtime/code.js';
import type { Scope } from '../../engine/runtime/scope.js';
import type { Row, Table } from '../../model/app.js';
import { isListable } from '../../model/capabilities.js';
import { badRequest, VerandaError } from '../../model/error.js';
import { type JsonObject, MAX_JSON_DEPTH, stringifyJson } from '../../model/json.js';
import { referencesOf } from '../../model/links.js';
import { tableOf } from '../../model/names.js';
import { CONTAINER, ID, PARENT_ID, QNAME } from '../../model/system-fields.js';
import { compare, underKey } from '../../storage/select.js';
import { mayReadTable, readableJson, reportBudget } from './readable.js';

const OMITTED = { omit: [QNAME, PARENT_ID, CONTAINER] };

async function recordOf(
  { runtime: { app, store, layout }, wsid }: Scope,
  id: number | bigint,
): Promise<[Table, Row] | undefined> {
  const entry = await store.get(layout.directory, [wsid, id]);
  return entry && [tableOf(app, entry.table), (await store.get(layout.of(entry.table), [wsid, id])) as Row];
}

export const getCDoc: QueryCode = async function* (scope, args) {
  const { app, store, layout } = scope.runtime;
  const [table, row] = (await recordOf(scope, args.ID as bigint)) ?? [];
  if (!table || !row || !isListable(table))
    throw new VerandaError(404, `This workspace has no CDoc with the ID ${args.ID}`);
  await admit(scope, table.name, 'SELECT');
  const counted = reportBudget('read the document through sys.Collection');
  const referred = new Set<number>();

  async function withChildren(parent: Table, record: Row, depth: number): Promise<JsonObject> {
    if (depth > MAX_JSON_DEPTH) throw badRequest(`The document nests deeper than ${MAX_JSON_DEPTH} levels`);
    const json = counted(readableJson(scope, parent, record, OMITTED));
    for (const { name, type } of referencesOf(parent)) {
      const id = Object.hasOwn(json, name) && (json[name] as number);
      if (type === 'ref' && id && id !== record[PARENT_ID]) referred.add(id);
    }
    for (const { name, of } of parent.containers.values()) {
      const [child, from] = [tableOf(app, of), layout.of(of)];
      if (!mayReadTable(scope, child)) continue;
      const select = underKey(
        from,
        [scope.wsid],
        compare(from, PARENT_ID, '=', record[ID] as number),
        compare(from, CONTAINER, '=', name),
      );
      const children: JsonObject[] = [];
      for (const found of await store.select(select)) children.push(await withChildren(child, found, depth + 1));
      if (children.length > 0) json[name] = children;
    }
    return json;
  }

  const document = await withChildren(table, row, 0);
  const xrefs: Record<string, JsonObject> = {};
  for (const [target, record] of (await Promise.all([...referred].map((id) => recordOf(scope, id)))).filter(
    (found) => found !== undefined,
  )) {
    if (!mayReadTable(scope, target)) continue;
    xrefs[target.name] ??= {};
    (xrefs[target.name] as JsonObject)[record[ID] as number] = counted(readableJson(scope, target, record, OMITTED));
  }
  yield { Result: stringifyJson(Object.keys(xrefs).length > 0 ? { ...document, xrefs } : document) };
};
