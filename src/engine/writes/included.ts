/** A record that was read with `include` can be saved too, if what was included is sent back as it is. */
import type { Row, Table } from '../../model/app.js';
import { badRequest } from '../../model/error.js';
import { isJsonObject, type JsonObject } from '../../model/json.js';
import { isFollowable, linkNamed } from '../../model/links.js';
import { tableOf } from '../../model/names.js';
import { ID } from '../../model/system-fields.js';
import { recordsWithIds } from '../access/gate/directory.js';
import { rowsFor } from '../access/gate/rows.js';
import { mayRead } from '../access/grants.js';
import { fieldNamed, ID_ALIAS } from '../reads/names.js';
import type { Scope } from '../runtime/scope.js';
import { holds, sentValue } from './unchanged.js';

/** How many included records the updates of one request may send back. Each is read, to be compared. */
const MAX_INCLUDED = 1000;

export const hasIncluded = (fields: JsonObject): boolean =>
  Object.values(fields).some((value) => typeof value === 'object' && value !== null);

/** Compares the included records of one request with the stored ones, as far as the caller may read those. */
export class IncludedRecords {
  #counted = 0;

  constructor(private readonly scope: Scope) {}

  /** The fields with each true copy of a record replaced by its ID, and without the containers that are true copies. */
  async strip(table: Table, id: number, fields: JsonObject): Promise<JsonObject> {
    const kept = new Map(Object.keys(fields).map((name) => [name, sentValue(table, fields, name)]));
    for (const [name, input] of kept) {
      const field = table.fields.get(name);
      if (field && isFollowable(field) && isJsonObject(input)) {
        const target = input[ID] ?? input[ID_ALIAS] ?? (await this.#storedRef(table, id, name));
        if (!(await this.#isCopyOf(target, input))) {
          const message = `${name} must be a record ID, or a record just as it is stored. Change that through its own table`;
          throw badRequest(message, { code: 'invalid_value', field: name });
        }
        kept.set(name, target);
      } else if (field?.type === 'user' && isJsonObject(input)) kept.set(name, input.id ?? input);
      else if (await this.#isContainerCopy(table, id, name, input)) kept.delete(name);
    }
    return Object.fromEntries(kept);
  }

  #count(records: number): void {
    this.#counted += records;
    if (this.#counted <= MAX_INCLUDED) return;
    const message = `One request may send back at most ${MAX_INCLUDED} included records; leave them out`;
    throw badRequest(message, { code: 'limit_exceeded' });
  }

  async #storedRef(table: Table, id: number, name: string): Promise<unknown> {
    return mayRead(this.scope, table, name) ? (await rowsFor(this.scope, table).get(id))?.[name] : undefined;
  }

  async #isCopyOf(id: unknown, json: JsonObject): Promise<boolean> {
    this.#count(1);
    for await (const [found] of recordsWithIds(this.scope, Number.isSafeInteger(id) ? [id as number] : [])) {
      if (found) return this.#isCopy(found.table, found.row, json);
    }
    return false;
  }

  async #isContainerCopy(table: Table, id: number, name: string, json: unknown): Promise<boolean> {
    const link = linkNamed(table, name);
    const child = link && tableOf(this.scope.runtime.app, link.of);
    if (!link || !child || (!link.container && !mayRead(this.scope, child, link.ref))) return false;
    if (!Array.isArray(json) || !mayRead(this.scope, table) || !mayRead(this.scope, child)) return false;
    this.#count(json.length || 1);
    let count = 0;
    for await (const rows of rowsFor(this.scope, child).children(link, [id])) {
      for (const row of rows) if (!(await this.#isCopy(child, row, json[count++]))) return false;
    }
    return count === json.length;
  }

  async #isCopy(table: Table, row: Row, json: unknown): Promise<boolean> {
    if (!isJsonObject(json)) return false;
    for (const name of Object.keys(json)) {
      if (!(await this.#isMemberCopy(table, row, name, sentValue(table, json, name)))) return false;
    }
    return true;
  }

  async #isMemberCopy(table: Table, row: Row, name: string, input: unknown): Promise<boolean> {
    const field = fieldNamed(table, name);
    if (!field) return this.#isContainerCopy(table, row[ID] as number, name, input);
    if (!mayRead(this.scope, table, field.name)) return false;
    if (field.computed) return true;
    if (field.type === 'user' && isJsonObject(input)) return input.id === row[name];
    return isFollowable(field) && isJsonObject(input)
      ? this.#isCopyOf(row[name], input)
      : holds(table, row, field, input);
  }
}
