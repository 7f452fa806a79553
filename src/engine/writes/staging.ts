/** Stages the changes that a caller asks for directly, in the workspace's turn. */
import type { Field, Row, Table } from '../../model/app.js';
import { badRequest, isVerandaError, VerandaError } from '../../model/error.js';
import type { JsonObject } from '../../model/json.js';
import { tableOf } from '../../model/names.js';
import { ID, IS_ACTIVE, isSystemField } from '../../model/system-fields.js';
import { Judge } from '../access/gate/judge.js';
import { mayRead, requireGrant } from '../access/grants.js';
import type { UsedGrant } from '../runtime/command.js';
import { VERSION } from '../runtime/layout.js';
import type { Scope } from '../runtime/scope.js';
import { explainFault, located, type Origin } from '../values/faults.js';
import { noSuchRecord, reworded } from '../values/refusals.js';
import { decodeMember, decodeTree, type InputRules } from '../values/trees.js';
import { decodeUpdate } from '../values/updates.js';
import { callerRules } from '../values/verified-values.js';
import type { DocumentChange, DocumentCreation, DocumentUpdate, DocumentUpsert } from './document-change.js';
import type { EventDraft } from './draft.js';
import { changedFields, sentValue } from './unchanged.js';
import { holderOf, uniqueOf } from './upserts.js';
import { admitUpdate, authorizeCreate, authorizeUpdate, mayName, noteAsked, noteCreated } from './write-grants.js';

export class DocumentStaging {
  /** Where in the request each staged record comes from. */
  readonly origins: Origin[] = [];
  readonly grants: UsedGrant[] = [];
  /** That of each change. */
  readonly recordIds: number[] = [];
  readonly #rules: InputRules;

  constructor(
    private readonly scope: Scope,
    private readonly draft: EventDraft,
  ) {
    this.#rules = { ...callerRules(scope), mayName: (structure, field) => mayName(scope, structure, field) };
  }

  async stage(change: DocumentChange): Promise<void> {
    try {
      if (change.kind === 'create') this.recordIds.push(this.#create(change));
      else this.recordIds.push(await (change.kind === 'update' ? this.#update(change) : this.#upsert(change)));
    } catch (error) {
      // An error about the caller's own input keeps its path, which `explainFault` would not know.
      throw located(change.label, isVerandaError(error) ? reworded(error, error.message, error.field) : error);
    }
  }

  #create({ table, fields, label }: DocumentCreation | DocumentUpsert): number {
    const { scope, draft } = this;
    const first = this.grants.length;
    const tree = decodeTree(scope.runtime.app, table, fields, '', {
      ...this.#rules,
      authorize: (structure, names, place) =>
        this.grants.push(authorizeCreate(scope, structure as Table, names, place)),
    });
    try {
      draft.create(table, tree);
    } catch (error) {
      throw explainFault(scope, [{ place: '', tree, sent: fields }], error);
    }
    noteCreated(scope, draft, tree, this.grants.slice(first));
    this.origins.push({ label, place: '', tree, sent: fields });
    return tree[ID] as number;
  }

  async #upsert(upsert: DocumentUpsert): Promise<number> {
    const { scope, draft } = this;
    const { table, fields: sent, label } = upsert;
    const unique = uniqueOf(upsert);
    // Looking a record up tells of its values, as reading them or a clash with them would.
    const keys = unique.fields.filter((name) => Object.hasOwn(sent, name));
    const unread = keys.filter((name) => !mayRead(scope, table, name));
    if (unread.length > 0) requireGrant(scope, 'INSERT', table.name, unread);
    const id = await holderOf(draft, upsert, unique, this.#rules);
    // A hidden record is as good as absent, so the new one clashes with it.
    if (id === undefined || (await this.#hidesAny(table, id, keys))) return this.#create(upsert);
    // A new record cannot be inactive, which creating it says.
    if (draft.creates(id) && sent[IS_ACTIVE] === false) return this.#create(upsert);
    draft.adopt(table, id, decodeMember(table, table.fields.get(ID) as Field, sent[ID], '', {}) as number | undefined);
    const names = Object.keys(sent).filter((name) => name !== ID && !unique.fields.includes(name));
    // It asks only that the record exist.
    if (names.length === 0 && (mayRead(scope, table) || draft.creates(id))) return id;
    const fields = Object.fromEntries(names.map((name) => [name, sentValue(table, sent, name)]));
    if (!draft.creates(id)) return this.#update({ kind: 'update', table, id, fields, label });
    // An earlier change has made the record, so these are more fields of a new one.
    const authorize = (_: unknown, given: readonly string[]): unknown =>
      this.grants.push(
        authorizeCreate(
          scope,
          table,
          given.filter((name) => !isSystemField(name)),
          '',
        ),
      );
    draft.update(table, id, decodeUpdate(table, fields, { ...this.#rules, authorize }));
    noteAsked(scope, draft, id, this.grants.at(-1) as UsedGrant);
    return id;
  }

  async #update(update: DocumentUpdate): Promise<number> {
    const { scope, draft } = this;
    const id = update.id as number;
    const table = update.table ?? (await this.#tableOfRecord(update));
    admitUpdate(scope, table, update.fields);

    // For who may not read the table, grants come first, so that a refusal does not tell whether the record exists.
    const blind = mayRead(scope, table) ? undefined : this.#decode(table, changedFields(scope, table, update));
    const record = await this.#currentRecord(table, update);
    const [sent, fields] =
      blind ?? this.#decode(table, changedFields(scope, table, update, record, await this.#shown(table, id)));
    draft.update(table, id, fields);
    noteAsked(scope, draft, id, this.grants.at(-1) as UsedGrant);
    this.origins.push({ label: update.label, place: '', tree: { [ID]: id }, sent });
    return id;
  }

  #decode(table: Table, changed: JsonObject): [changed: JsonObject, values: Row] {
    const authorize = (): unknown => this.grants.push(authorizeUpdate(this.scope, table, changed));
    return [changed, decodeUpdate(table, changed, { ...this.#rules, authorize })];
  }

  /** By the record as it is stored: an earlier change of the request has not been admitted yet. */
  async #shown(table: Table, id: number): Promise<ReadonlySet<string> | undefined> {
    const { access, runtime, wsid } = this.scope;
    if (!access.hasConditions) return access.allowed('SELECT', table.name);
    const { transaction } = this.draft;
    return new Judge(this.scope, transaction).fieldsShown(
      table,
      (await transaction.get(runtime.layout.of(table.name), [wsid, id])) as Row,
    );
  }

  /** Whether a record is hidden, or is one that the caller reads without some of these fields. */
  async #hidesAny(table: Table, id: number, names: readonly string[]): Promise<boolean> {
    if (this.draft.creates(id)) return false;
    if (!mayRead(this.scope, table)) return this.#isHidden(table, id);
    const shown = await this.#shown(table, id);
    return !shown || names.some((name) => !shown.has(name));
  }

  #isHidden(table: Table, id: number): Promise<boolean> | false {
    return this.scope.access.hasConditions && new Judge(this.scope, this.draft.transaction).hides(table, id);
  }

  async #tableOfRecord({ id, table: expected }: DocumentUpdate): Promise<Table> {
    const { app } = this.scope.runtime;
    const found = Number.isSafeInteger(id) && (await this.draft.tableOf(id as number));
    const isHidden = found && app.declarations.has(found) && (await this.#isHidden(tableOf(app, found), id as number));
    const name = !isHidden && found;
    if (name && expected && name !== expected.name) {
      throw badRequest(`The record ${id} is not a ${expected.name}`, { code: 'invalid_reference' });
    }
    // A node with a newer schema may have written to a table that this one does not know.
    if (name && app.declarations.has(name)) return tableOf(app, name);
    if (expected) throw noSuchRecord(expected, id);
    throw new VerandaError(404, `This workspace has no record ${id}`, { code: 'record_not_found' });
  }

  async #currentRecord(table: Table, update: DocumentUpdate): Promise<Row> {
    const { id, versions } = update;
    await this.#tableOfRecord(update);
    const record = await this.draft.beforeUpdate(table, id as number);
    if (!record) throw noSuchRecord(table, id);
    if (versions?.includes((record[VERSION] as number | undefined) ?? 0) === false) {
      throw new VerandaError(412, `The ${table.name} ${id} has changed since it was read. Read it again`);
    }
    return record;
  }
}
