/** Brings stored rows in line with a changed schema, once the tables have their new shape. */
import type { QName, Row, Table } from '../../model/app.js';
import { type JsonObject, parseExact } from '../../model/json.js';
import { packageOf } from '../../model/names.js';
import { CONTAINER, ID, PARENT_ID, QNAME } from '../../model/system-fields.js';
import { keyOf, type Relation } from '../../storage/relation.js';
import type { Alteration } from '../../storage/store.js';
import { type Layout, WSID } from '../runtime/layout.js';
import { type EventBody, stringifyBody, withDefaults } from '../values/events.js';
import { withFoldedColumns } from '../values/stored-rows.js';
import { claimOf } from '../values/unique-keys.js';
import { indexWords, refoldedFields, reindexesWords } from './derived.js';
import { fillsDefaults, reclaims } from './kept-structure.js';
import type { Mapping } from './mapping.js';
import type { Migration } from './plan.js';

/** The field in which built-in tables and types name a descriptor. */
const WS_KIND = 'WSKind';

/**
 * Passes every row through `change`, which returns it as it is, changed, or not at all. A row that gets a later key
 * may come by again.
 */
export async function rewriteRows<R extends Row>(
  alteration: Alteration,
  relation: Relation<R>,
  change: (row: R) => R | undefined | Promise<R | undefined>,
): Promise<void> {
  for await (const batch of alteration.scan(relation)) {
    await alteration.stage(async (transaction) => {
      for (const row of batch) {
        const changed = await change(row);
        if (changed === row) continue;
        transaction.delete(relation, keyOf(relation, row));
        if (changed) transaction.put(relation, changed);
      }
    });
  }
}

/** The row with its declaration's name mapped; `undefined` if that is dropped. */
function renamed<R extends Row>(row: R, column: keyof R & string, mapping: Mapping): R | undefined {
  const name = mapping.name(row[column] as QName);
  return name === row[column] ? row : name === undefined ? undefined : { ...row, [column]: name };
}

function renameInObject(json: JsonObject, mapping: Mapping, owner = json[QNAME] as QName): JsonObject | undefined {
  if (owner === undefined) return json;
  const name = mapping.name(owner);
  if (name === undefined) return undefined;
  const members = new Map<string, unknown>();
  for (const [key, value] of Object.entries(json)) {
    const member = mapping.member(owner, key);
    if (member === undefined) continue;
    if (Array.isArray(value)) {
      const children = value.flatMap<JsonObject>((child) => renameInObject(child, mapping) ?? []);
      members.set(
        member,
        children.map((child) => (child[CONTAINER] ? { ...child, [CONTAINER]: member } : child)),
      );
    } else if (key === QNAME || (key === WS_KIND && packageOf(owner) === 'sys')) {
      members.set(member, mapping.name(value as QName) ?? value);
    } else {
      members.set(member, value);
    }
  }
  return Object.fromEntries(members);
}

/** The log is rewritten too: a rebuilt view must find the new names there, and dropped data must be gone. */
async function rewriteLog(
  alteration: Alteration,
  layout: Layout,
  mapping: Mapping,
  moveContainer: MoveContainer,
): Promise<void> {
  await rewriteRows(alteration, layout.events, async (event) => {
    const body = parseExact(event.body) as EventBody;
    const changes: EventBody['changes'] = [];
    for (const change of body.changes) {
      const record = renameInObject(change.record, mapping);
      if (!record) continue;
      if (record[CONTAINER]) record[CONTAINER] = await moveContainer(event.wsid, record as Row);
      changes.push({
        record,
        replaced: change.replaced && renameInObject(change.replaced, mapping, change.record[QNAME] as QName),
      });
    }
    const args = body.untyped || !body.args ? body.args : renameInObject(body.args, mapping);
    const rewritten = {
      ...event,
      command: mapping.name(event.command) ?? event.command,
      body: stringifyBody({ ...body, args, changes }),
    };
    return rewritten.body === event.body && rewritten.command === event.command ? event : rewritten;
  });
}

/** Gives the new name of the container that a nested record is in. The directory must still have the old names. */
type MoveContainer = (wsid: number, record: Row) => Promise<string>;

async function followRenames(alteration: Alteration, layout: Layout, { stored, mapping }: Migration): Promise<void> {
  const moved = stored.structures.flatMap((parent) =>
    parent.containers.filter(([name]) => (mapping.member(parent.name, name) ?? name) !== name),
  );
  const moveContainer: MoveContainer = async (wsid, record) => {
    const name = record[CONTAINER] as string;
    const parent =
      moved.some(([old]) => old === name) &&
      (await alteration.get(layout.directory, [wsid, record[PARENT_ID] as number]));
    return (parent ? mapping.member(parent.table, name) : undefined) ?? name;
  };
  for (const table of new Set(moved.flatMap(([, of]) => mapping.name(of) ?? []))) {
    await rewriteRows(alteration, layout.of(table), async (row) => ({
      ...row,
      [CONTAINER]: await moveContainer(row[WSID] as number, row),
    }));
  }
  await rewriteLog(alteration, layout, mapping, moveContainer);
  await rewriteRows(alteration, layout.directory, (row) => renamed(row, 'table', mapping));
  await rewriteRows(alteration, layout.workspaces, (row) => renamed(row, 'kind', mapping) ?? row);
  for (const table of ['sys.WorkspaceDescriptor', 'sys.ChildWorkspace']) {
    await rewriteRows(alteration, layout.of(table), (row) => renamed(row, WS_KIND, mapping) ?? row);
  }
  await rewriteRows(alteration, layout.of('sys.BLOB'), (row) => {
    if (!row.OwnerRecord) return row;
    const OwnerRecordField =
      mapping.member(row.OwnerRecord as QName, row.OwnerRecordField as string) ?? row.OwnerRecordField;
    return { ...(renamed(row, 'OwnerRecord', mapping) ?? row), OwnerRecordField };
  });
}

async function claimAnew(alteration: Alteration, layout: Layout, table: Table): Promise<void> {
  for await (const batch of alteration.scan(layout.of(table.name))) {
    const claims = batch.flatMap((row) =>
      table.uniques.flatMap((unique) => {
        const key = claimOf(row[WSID] as number, table, unique, row);
        return key ? { wsid: key[0], table: table.name, values: key[2], id: row[ID] as number } : [];
      }),
    );
    // Staging merges the claims of a UNIQUEFIELD and a UNIQUE on the same field.
    await alteration.stage(async (transaction) => {
      for (const claim of claims) transaction.put(layout.uniques, claim);
    });
  }
}

export async function rewriteStoredRows(alteration: Alteration, layout: Layout, migration: Migration): Promise<void> {
  const { stored, mapping, keptStructures } = migration;
  if (!mapping.isIdentity) await followRenames(alteration, layout, migration);
  for (const kept of keptStructures) {
    const { structure } = kept;
    if (fillsDefaults(kept) || refoldedFields(kept).length > 0) {
      await rewriteRows(alteration, layout.of(structure.name), (row) =>
        withFoldedColumns(structure, withDefaults(structure, { ...row })),
      );
    }
    if (structure.kind === 'table' && reindexesWords(kept)) await indexWords(alteration, layout, structure);
  }

  const reclaiming = keptStructures.filter(reclaims);
  const dropped = stored.structures.filter(({ name }) => mapping.name(name) === undefined);
  const stale = new Set([...reclaiming.map(({ old }) => old), ...dropped].map(({ name }) => name));
  if (stale.size > 0) await rewriteRows(alteration, layout.uniques, (row) => (stale.has(row.table) ? undefined : row));
  for (const { structure } of reclaiming) {
    if (structure.kind === 'table') await claimAnew(alteration, layout, structure);
  }
}
