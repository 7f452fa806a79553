/** Stages the changes that a caller asks for directly, in the workspace's turn. */
import type { Row, Table } from '../../model/app.js';
import { badRequest, isVerandaError, VerandaError } from '../../model/error.js';
import type { JsonObject } from '../../model/json.js';
import { tableOf } from '../../model/names.js';
import { ID } from '../../model/system-fields.js';
import { VERSION } from '../runtime/layout.js';
import type { Scope } from '../runtime/scope.js';
import { explainFault, located, type Origin } from '../values/faults.js';
import { noSuchRecord, reworded } from '../values/refusals.js';
import { decodeTree, type InputRules } from '../values/trees.js';
import { decodeUpdate } from '../values/updates.js';
import { callerRules } from '../values/verified-values.js';
import type { DocumentChange, DocumentCreation, DocumentUpdate } from './document-change.js';
import type { EventDraft } from './draft.js';
import type { UsedGrant } from './idempotency.js';
import { changedFields, comparableFields } from './unchanged.js';
import { admitUpdate, authorizeCreate, authorizeUpdate, mayName } from './write-grants.js';

export class DocumentStaging {
  /** Where in the request each staged record comes from. */
  readonly origins: Origin[] = [];
  readonly grants: UsedGrant[] = [];
  readonly #rules: InputRules;

  constructor(
    private readonly scope: Scope,
    private readonly draft: EventDraft,
  ) {
    this.#rules = { ...callerRules(scope), mayName: (structure, field) => mayName(scope, structure, field) };
  }

  async stage(change: DocumentChange): Promise<void> {
    try {
      if (change.kind === 'create') this.#create(change);
      else await this.#update(change);
    } catch (error) {
      // An error about the caller's own input keeps its path, which `explainFault` would not know.
      throw located(change.label, isVerandaError(error) ? reworded(error, error.message, error.field) : error);
    }
  }

  #create({ table, fields, label }: DocumentCreation): void {
    const { scope, draft } = this;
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
    this.origins.push({ label, place: '', tree, sent: fields });
  }

  async #update(update: DocumentUpdate): Promise<void> {
    const { scope, draft } = this;
    const id = update.id as number;
    const table = update.table ?? (await this.#tableOfRecord(update));
    admitUpdate(scope, table, update.fields);
    // For who may not read the table, grants come first, so that a refusal does not tell whether the record exists.
    const blind = comparableFields(scope, table) ? undefined : this.#decode(table, update, undefined);
    const record = await this.#currentRecord(table, update);
    const [sent, fields] = blind ?? this.#decode(table, update, record);
    draft.update(table, id, fields);
    this.origins.push({ label: update.label, place: '', tree: { [ID]: id }, sent });
  }

  #decode(table: Table, update: DocumentUpdate, record: Row | undefined): [changed: JsonObject, values: Row] {
    const changed = changedFields(this.scope, table, update, record);
    const authorize = (): unknown => this.grants.push(authorizeUpdate(this.scope, table, changed));
    return [changed, decodeUpdate(table, changed, { ...this.#rules, authorize })];
  }

  async #tableOfRecord({ id, table: expected }: DocumentUpdate): Promise<Table> {
    const { app } = this.scope.runtime;
    const name = Number.isSafeInteger(id) && (await this.draft.tableOf(id as number));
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
