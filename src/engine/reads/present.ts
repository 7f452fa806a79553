/** The last stage of a read: rows take their shape. `include` reads each step of a path for many rows at once. */

import type { QName, Structure, Table, Tree, Value } from '../../model/app.js';
import { badRequest, type VerandaError } from '../../model/error.js';
import type { JsonObject } from '../../model/json.js';
import { type Link, linkNamed } from '../../model/links.js';
import { ID, QNAME } from '../../model/system-fields.js';
import { BATCH_BYTES, BATCH_ROWS, bytesOf } from '../../storage/batch.js';
import { idsByTable, locateRecords } from '../access/gate/directory.js';
import { partsOf, rowsFor } from '../access/gate/rows.js';
import { userJson } from '../access/gate/users.js';
import { refusal } from '../access/grants.js';
import type { Scope } from '../runtime/scope.js';
import type { Shape } from './shape.js';

/** The most records that `include` may add to one batch of rows. A record counts as often as it is written out. */
export const MAX_INCLUDED = 200_000;
/** The most bytes that it may add to one row, counted in the same way. */
export const MAX_INCLUDED_BYTES = 32 * 1024 * 1024;
/** Rows for which more than this must be read are presented a few at a time. */
const MAX_HELD_BYTES = 8 * BATCH_BYTES;
/** A row of this size is not kept for the sake of its links. */
const LARGE_ROW_BYTES = 4096;

const TOO_MANY_ROWS = new Error('The rows include more than a page holds');

/** Some rows in their JSON form. */
export interface Presented {
  readonly rows: readonly JsonObject[];
  /** The size of what they include, as it is written out. */
  readonly includedBytes: number;
  /** How much of the caller's allowance they use. */
  readonly heldBytes: number;
}

/** A row on its way out. One that several rows refer to is built once, but written out `copies` times. */
interface Item {
  readonly row: Tree;
  readonly json: JsonObject;
  readonly copies: number;
}

interface Presenting {
  readonly scope: Scope;
  readonly isOneRow: boolean;
  included: number;
  includedBytes: number;
  heldBytes: number;
}

function itemOf(shape: Shape, row: Tree, copies: number): Item {
  const json: JsonObject = {};
  for (const { field, as, zero } of shape.fields) {
    const value = field.name === QNAME ? shape.structure.name : (row[field.name] as Value | undefined);
    if (value !== undefined) json[as] = shape.encode(field, value);
    else if (zero !== undefined) json[as] = zero;
  }
  return { row, json, copies };
}

/** A row without the values that cannot lead to other records. */
function linksOf(row: Tree): Tree {
  return Object.fromEntries(
    Object.entries(row).filter(([, value]) => typeof value === 'number' || Array.isArray(value)),
  );
}

function tooMuch(what: string): VerandaError {
  return badRequest(`include would add more than ${what}`, { code: 'limit_exceeded', field: 'include' });
}

function includedItem(presenting: Presenting, shape: Shape, row: Tree, copies: number): Item {
  const item = itemOf(shape, row, copies);
  const [bytes, rowBytes] = [bytesOf(item.json), bytesOf(row)];
  presenting.included += copies;
  presenting.includedBytes += bytes * copies;
  if (presenting.included > MAX_INCLUDED) {
    throw tooMuch(`${MAX_INCLUDED} records to one batch of rows; lower limit, or include less`);
  }
  if (presenting.isOneRow && presenting.includedBytes > MAX_INCLUDED_BYTES) {
    throw tooMuch(`${MAX_INCLUDED_BYTES} bytes to one row; include less, or choose fields with keys`);
  }
  if (!presenting.isOneRow && presenting.heldBytes > MAX_HELD_BYTES) throw TOO_MANY_ROWS;
  const heldBytes = bytes + Math.min(rowBytes, LARGE_ROW_BYTES);
  presenting.scope.allowance.use(heldBytes);
  presenting.heldBytes += heldBytes;
  return rowBytes > LARGE_ROW_BYTES ? { ...item, row: linksOf(row) } : item;
}

async function targetIds(scope: Scope, ref: Shape['refs'][number], ids: number[]): Promise<Map<QName, number[]>> {
  if (ref.targets.size === 1) return new Map([...ref.targets.keys()].map((table) => [table, ids]));
  return idsByTable((await locateRecords(scope, ids)).filter(({ table }) => ref.targets.has(table)));
}

async function expandRef(presenting: Presenting, ref: Shape['refs'][number], items: readonly Item[]): Promise<void> {
  const { scope } = presenting;
  const copies = new Map<number, number>();
  for (const item of items) {
    const id = item.row[ref.name] as number | undefined;
    if (id) copies.set(id, (copies.get(id) ?? 0) + item.copies);
  }
  const found = new Map<unknown, JsonObject>();
  for (const [table, ids] of await targetIds(scope, ref, [...copies.keys()])) {
    const shape = ref.targets.get(table);
    if (!shape) throw refusal(scope, `SELECT on ${table}, which include reaches through ${ref.name}, is not granted`);
    const targets: Item[] = [];
    for await (const rows of rowsFor(scope, shape.structure as Table, shape).getAll(ids)) {
      for (const row of rows)
        targets.push(includedItem(presenting, shape, row, copies.get(row[ID] as number) as number));
    }
    await expand(presenting, shape, targets);
    for (const { row, json } of targets) found.set(row[ID], json);
  }
  for (const { row, json } of items) {
    const target = found.get(row[ref.name]);
    if (target) json[ref.name] = target;
  }
}

async function expandContainer(
  presenting: Presenting,
  owner: Structure,
  { name, shape }: Shape['containers'][number],
  items: readonly Item[],
): Promise<void> {
  const children: Item[] = [];
  // An ordinary container is left out when it is empty.
  if (owner.containers.get(name)?.isList ?? !owner.containers.has(name)) for (const { json } of items) json[name] = [];
  const add = (parent: Item, row: Tree): void => {
    const child = includedItem(presenting, shape, row, parent.copies);
    const siblings = parent.json[name];
    if (Array.isArray(siblings)) siblings.push(child.json);
    else parent.json[name] = [child.json];
    children.push(child);
  };
  if (shape.structure.kind === 'type') {
    for (const item of items) for (const child of item.row[name] as Tree[]) add(item, child);
  } else {
    const parents = new Map(items.map((item) => [item.row[ID] as number, item]));
    const link = linkNamed(owner, name) as Link;
    for await (const rows of rowsFor(presenting.scope, shape.structure, shape).children(link, parents.keys())) {
      for (const row of rows) add(parents.get(row[link.ref] as number) as Item, row);
    }
  }
  await expand(presenting, shape, children);
}

async function expandUser({ scope }: Presenting, name: string, items: readonly Item[]): Promise<void> {
  const users = new Map<unknown, JsonObject>();
  for (const ids of partsOf(new Set(items.flatMap(({ row }) => (row[name] as number | undefined) || [])))) {
    for (const user of await Promise.all(ids.map((id) => userJson(scope.runtime, id)))) users.set(user.id, user);
  }
  for (const { row, json } of items) if (users.has(row[name])) json[name] = users.get(row[name]);
}

async function expand(presenting: Presenting, shape: Shape, items: readonly Item[]): Promise<void> {
  if (items.length === 0) return;
  for (const ref of shape.refs) await expandRef(presenting, ref, items);
  for (const container of shape.containers) await expandContainer(presenting, shape.structure, container, items);
  for (const name of shape.users) await expandUser(presenting, name, items);
}

/** The JSON form of as many of the rows as fit into a page, and of one at least. */
export async function present(scope: Scope, shape: Shape, rows: readonly Tree[]): Promise<Presented> {
  const items = rows.map((row) => itemOf(shape, row, 1));
  const presenting: Presenting = { scope, isOneRow: rows.length === 1, included: 0, includedBytes: 0, heldBytes: 0 };
  try {
    if (shape.refs.length + shape.containers.length + shape.users.length > 0) await expand(presenting, shape, items);
    if (presenting.includedBytes > MAX_INCLUDED_BYTES) throw TOO_MANY_ROWS;
  } catch (error) {
    scope.allowance.free(presenting.heldBytes);
    if (error !== TOO_MANY_ROWS) throw error;
    await scope.allowance.pace(presenting.heldBytes);
    return present(scope, shape, rows.slice(0, Math.ceil(rows.length / 8)));
  }
  return {
    rows: items.map((item) => item.json),
    includedBytes: presenting.includedBytes,
    heldBytes: presenting.heldBytes,
  };
}

/** How many rows to present next, going by the last ones. */
export function nextPartSize({ rows, includedBytes, heldBytes }: Presented): number {
  const fullness = Math.max(includedBytes / MAX_INCLUDED_BYTES, heldBytes / MAX_HELD_BYTES);
  return fullness === 0 ? BATCH_ROWS : Math.ceil(rows.length / (2 * fullness));
}
