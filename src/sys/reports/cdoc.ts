/** `sys.GetCDoc`: one document with all its children, and the records that they refer to. */

import { admit } from '../../engine/access/admission.js';
import { locateRecords, recordsWithIds } from '../../engine/access/gate/directory.js';
import { rowsFor } from '../../engine/access/gate/rows.js';
import type { QueryCode } from '../../engine/runtime/code.js';
import type { Scope } from '../../engine/runtime/scope.js';
import type { Row, Table } from '../../model/app.js';
import { isListable } from '../../model/capabilities.js';
import { badRequest, VerandaError } from '../../model/error.js';
import { type JsonObject, MAX_JSON_DEPTH, stringifyJson } from '../../model/json.js';
import { type Link, linkNamed, referencesOf } from '../../model/links.js';
import { tableOf } from '../../model/names.js';
import { CONTAINER, ID, PARENT_ID, QNAME } from '../../model/system-fields.js';
import { readableJson, reportBudget } from './readable.js';

const OMITTED = { omit: [QNAME, PARENT_ID, CONTAINER] };

async function documentWithId(scope: Scope, id: bigint): Promise<[Table, Row]> {
  const [entry] = Number.isSafeInteger(Number(id)) ? await locateRecords(scope, [Number(id)]) : [];
  const table = entry && tableOf(scope.runtime.app, entry.table);
  if (table && isListable(table)) {
    await admit(scope, table.name, 'SELECT');
    const row = await rowsFor(scope, table).get(entry.id);
    if (row) return [table, row];
  }
  throw new VerandaError(404, `This workspace has no CDoc with the ID ${id}`);
}

export const getCDoc: QueryCode = async function* (scope, args) {
  const [table, row] = await documentWithId(scope, args.ID as bigint);
  const counted = reportBudget(scope, 'read the document through sys.Collection');
  const referred = new Set<number>();

  async function withChildren(parent: Table, record: Row, depth: number): Promise<JsonObject> {
    if (depth > MAX_JSON_DEPTH) throw badRequest(`The document nests deeper than ${MAX_JSON_DEPTH} levels`);
    const json = counted(readableJson(scope, parent, record, OMITTED));
    for (const { name, type } of referencesOf(parent)) {
      const id = Object.hasOwn(json, name) && (json[name] as number);
      if (type === 'ref' && id && id !== record[PARENT_ID]) referred.add(id);
    }
    for (const { name, of } of parent.containers.values()) {
      const child = tableOf(scope.runtime.app, of);
      const children: JsonObject[] = [];
      for await (const rows of rowsFor(scope, child).children(linkNamed(parent, name) as Link, [
        record[ID] as number,
      ])) {
        for (const found of rows) children.push(await withChildren(child, found, depth + 1));
      }
      if (children.length > 0) json[name] = children;
    }
    return json;
  }

  const document = await withChildren(table, row, 0);
  const xrefs: Record<string, JsonObject> = {};
  for await (const records of recordsWithIds(scope, referred)) {
    for (const { table: target, row: record } of records) {
      xrefs[target.name] ??= {};
      (xrefs[target.name] as JsonObject)[record[ID] as number] = counted(readableJson(scope, target, record, OMITTED));
    }
  }
  yield { Result: stringifyJson(Object.keys(xrefs).length > 0 ? { ...document, xrefs } : document) };
};
