/** The last stage of a read: rows take their shape. Each step of `include` costs one statement per batch. */
import type { QName, Table, Tree, Value } from '../../model/app.js';
import { badRequest } from '../../model/error.js';
import type { JsonObject } from '../../model/json.js';
import { ID, PARENT_ID, QNAME } from '../../model/system-fields.js';
import { encodeValue } from '../../model/values.js';
import { idsByTable, locateRecords } from '../access/gate/directory.js';
import { readInParts, rowsFor } from '../access/gate/rows.js';
import { refusal } from '../access/grants.js';
import type { Scope } from '../runtime/scope.js';
import type { Shape } from './shape.js';

/** The most records that `include` may add to one batch of rows. */
export const MAX_INCLUDED = 200_000;

/** A row on its way out. One that several rows refer to is built once, but written out `copies` times. */
interface Item {
  readonly row: Tree;
  readonly json: JsonObject;
  readonly copies: number;
}

interface Presenting {
  readonly scope: Scope;
  remaining: number;
}

function itemOf(shape: Shape, row: Tree, copies: number): Item {
  const json: JsonObject = {};
  for (const { name, as, zero } of shape.fields) {
    const value = name === QNAME ? shape.structure.name : (row[name] as Value | undefined);
    if (value !== undefined) json[as] = encodeValue(value);
    else if (zero !== undefined) json[as] = zero;
  }
  return { row, json, copies };
}

function includedItem(presenting: Presenting, shape: Shape, row: Tree, copies: number): Item {
  presenting.remaining -= copies;
  if (presenting.remaining < 0) {
    throw badRequest(
      `include would add more than ${MAX_INCLUDED} records to one batch of rows; lower limit, or include less`,
    );
  }
  return itemOf(shape, row, copies);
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
    const readable = rowsFor(scope, shape.structure as Table);
    const rows = await readInParts(ids, (some) => readable.getAll(some), presenting.remaining);
    const targets = rows.map((row) => includedItem(presenting, shape, row, copies.get(row[ID] as number) as number));
    await expand(presenting, shape, targets);
    for (const { row, json } of targets) found.set(row[ID], json);
  }
  for (const { row, json } of items) {
    const target = found.get(row[ref.name]);
    if (target) json[ref.name] = target;
  }
}

async function childrenOf(
  presenting: Presenting,
  name: string,
  shape: Shape,
  items: readonly Item[],
): Promise<[Item, Tree][]> {
  if (shape.structure.kind === 'type') {
    return items.flatMap((item) => (item.row[name] as Tree[]).map((child): [Item, Tree] => [item, child]));
  }
  const { scope, remaining } = presenting;
  const readable = rowsFor(scope, shape.structure);
  const parents = new Map(items.map((item) => [item.row[ID] as number, item]));
  const rows = await readInParts(
    [...parents.keys()],
    (some) => readable.children(name, some, remaining + 1),
    remaining,
  );
  return rows.map((row) => [parents.get(row[PARENT_ID] as number) as Item, row]);
}

async function expand(presenting: Presenting, shape: Shape, items: readonly Item[]): Promise<void> {
  if (items.length === 0) return;
  for (const ref of shape.refs) await expandRef(presenting, ref, items);
  for (const { name, shape: inner } of shape.containers) {
    const children = (await childrenOf(presenting, name, inner, items)).map(([parent, row]) => {
      const child = includedItem(presenting, inner, row, parent.copies);
      const siblings = parent.json[name];
      if (Array.isArray(siblings)) siblings.push(child.json);
      else parent.json[name] = [child.json];
      return child;
    });
    await expand(presenting, inner, children);
  }
}

/** The JSON form of a batch of rows. */
export async function present(scope: Scope, shape: Shape, rows: readonly Tree[]): Promise<JsonObject[]> {
  const items = rows.map((row) => itemOf(shape, row, 1));
  if (shape.refs.length + shape.containers.length > 0) await expand({ scope, remaining: MAX_INCLUDED }, shape, items);
  return items.map((item) => item.json);
}
