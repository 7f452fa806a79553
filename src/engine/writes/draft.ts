import type { QName, Row, Structure, Table, Tree, WorkspaceType } from '../../model/app.js';
import { badRequest, VerandaError } from '../../model/error.js';
import { isRawId, MAX_RAW_ID } from '../../model/ids.js';
import { referencesOf } from '../../model/links.js';
import { tableOf } from '../../model/names.js';
import { serverSetFields } from '../../model/stored-fields.js';
import { CONTAINER, ID, IS_ACTIVE, PARENT_ID, QNAME } from '../../model/system-fields.js';
import type { Transaction } from '../../storage/store.js';
import type { Draft, UsedGrant } from '../runtime/command.js';
import type { Change } from '../runtime/event.js';
import { type Runtime, workspaceTypeOf } from '../runtime/runtime.js';
import type { WorkspaceRow } from '../runtime/system-relations.js';
import { about } from '../values/faults.js';
import { noSuchRecord } from '../values/refusals.js';
import { type Occasion, serverValue } from '../values/server-values.js';
import { rowOf } from '../values/trees.js';

interface Staged {
  readonly kind: Change['kind'];
  readonly table: Table;
  /** The whole of a new record; the fields to be written of an existing one. */
  readonly fields: Row;
}

const FIXED_FIELDS = [ID, QNAME, PARENT_ID, CONTAINER];

function singletonExists(table: Table, record: Tree): VerandaError {
  const message = `The singleton ${table.name} already exists`;
  return about(new VerandaError(409, message, { code: 'singleton_exists' }), table, record);
}

/** A draft, with what the engine itself needs to number, link and store its records. */
export class EventDraft implements Draft {
  readonly type: WorkspaceType;
  /** The stored ID of each new record but singletons, by raw ID. */
  readonly newIds: Record<string, number> = {};
  nextId: number;
  /** The tables of some stored records, read before the command's turn. A record never leaves its table. */
  knownTables: ReadonlyMap<number, QName | undefined> | undefined;
  /** Raw IDs that are passed over when a record is numbered. */
  reserved: ReadonlySet<unknown> | undefined;
  /** For a document write: the ID of the record of each change. */
  recordIds: readonly number[] | undefined;
  readonly asked = new Map<number, readonly UsedGrant[]>();
  readonly #staged = new Map<number, Staged>();
  readonly #storedIds = new Map<number, number>();
  /** What `beforeUpdate` has read, so that it is not read again. */
  readonly #fetched = new Map<number, { table: Table; row: Row }>();
  #lastNumbered = 0;

  constructor(
    readonly runtime: Runtime,
    readonly transaction: Transaction,
    public workspace: WorkspaceRow,
    readonly occasion: Occasion,
  ) {
    this.type = workspaceTypeOf(runtime, workspace.kind);
    this.nextId = workspace.nextId;
  }

  get size(): number {
    return this.#staged.size;
  }

  /** The raw IDs that come from now on lie above those given so far. */
  continueNumbering(): void {
    for (const raw of this.#storedIds.keys()) this.#lastNumbered = Math.max(this.#lastNumbered, raw);
  }

  create(table: Table, tree: Tree): number {
    const raw = this.#rawIdFor(table, tree);
    if (tree[IS_ACTIVE] === false) {
      const message = `A new ${table.name} cannot have ${IS_ACTIVE} false`;
      throw about(new VerandaError(403, message, { code: 'invalid_activation' }), table, tree, [IS_ACTIVE]);
    }

    const id = table.singleton ? (this.runtime.singletonIds.get(table.name) as number) : this.nextId++;
    if (this.#staged.has(id)) throw singletonExists(table, tree);
    this.#storedIds.set(raw, id);
    if (!table.singleton) this.newIds[raw] = id;
    tree[ID] = id;
    if (table.fields.has(IS_ACTIVE)) tree[IS_ACTIVE] = true;
    for (const field of serverSetFields(table))
      if (field.serverDefault) tree[field.name] ??= serverValue(field, this.occasion);
    this.#staged.set(id, { kind: 'create', table, fields: rowOf(table, tree) });

    for (const name in tree) {
      const container = table.containers.get(name);
      if (!container) continue;
      for (const child of tree[name] as Tree[]) {
        if ((child[PARENT_ID] ?? raw) !== raw || (child[CONTAINER] ?? name) !== name) {
          const message = `A record in ${name} of ${table.name} names another ${PARENT_ID} or ${CONTAINER}`;
          throw about(badRequest(message, { code: 'invalid_reference' }), table, child);
        }
        this.create(
          tableOf(this.runtime.app, container.of),
          Object.assign(child, { [PARENT_ID]: id, [CONTAINER]: name }),
        );
      }
    }
    return id;
  }

  /** Numbers a stored record as if it were new, for an upsert that has found it. */
  adopt(table: Table, id: number, given: number | undefined): void {
    const raw = this.#rawIdFor(table, { [ID]: given });
    this.#storedIds.set(raw, id);
    if (!table.singleton) this.newIds[raw] = id;
  }

  storedIdOf(raw: number): number | undefined {
    return this.#storedIds.get(raw);
  }

  update(table: Table, id: number, fields: Row): void {
    const staged = this.#staged.get(id);
    if (!staged) this.#staged.set(id, { kind: 'update', table, fields: { ...fields } });
    else if (staged.table !== table) throw noSuchRecord(table, id);
    else Object.assign(staged.fields, staged.kind === 'create' ? withoutFixed(table, staged.fields, fields) : fields);
  }

  async read(table: Table, id: number): Promise<Row | undefined> {
    const staged = this.#staged.get(id);
    if (staged?.kind === 'create') return staged.table === table ? staged.fields : undefined;
    const stored = await this.#stored(table, id);
    return stored && { ...stored, ...staged?.fields };
  }

  /** As `read`, for a stored record that is about to be updated and that nothing else writes meanwhile. */
  async beforeUpdate(table: Table, id: number): Promise<Row | undefined> {
    const row = await this.#stored(table, id);
    if (row) this.#fetched.set(id, { table, row });
    return row && { ...row, ...this.#staged.get(id)?.fields };
  }

  /** The name of the table that has a stored record, or one whose row has been staged. */
  async tableOf(id: number): Promise<QName | undefined> {
    return (
      this.knownTables?.get(id) ??
      (await this.transaction.get(this.runtime.layout.directory, [this.workspace.wsid, id]))?.table
    );
  }

  /** Whether this is the ID of a record that the command creates. */
  creates(id: number): boolean {
    return this.#staged.get(id)?.kind === 'create';
  }

  stagedIds(table: Table): number[] {
    return [...this.#staged].filter(([, staged]) => staged.table === table).map(([id]) => id);
  }

  /** Replaces the raw IDs in a row's references by stored ones. `record` is what a refusal is about. */
  resolveRawIds(structure: Structure, row: Tree, record = row): void {
    const resolve = (name: string): void => {
      const raw = row[name];
      if (typeof raw !== 'number' || !isRawId(raw)) return;
      const id = this.#storedIds.get(raw);
      if (!id) {
        const message = `${structure.name}.${name} refers to the raw ID ${raw}, which no record of this request has`;
        throw about(badRequest(message, { code: 'invalid_reference' }), structure, record, [name]);
      }
      row[name] = id;
    };
    for (const field of referencesOf(structure)) resolve(field.name);
    resolve(PARENT_ID);
  }

  /** Does so in the records staged so far, so that `read` shows stored IDs. */
  resolveStagedRawIds(): void {
    for (const [id, { table, fields }] of this.#staged) this.resolveRawIds(table, fields, { [ID]: id });
  }

  /** The same for one table, while further raw IDs may still come. */
  resolveKnownRawIds(table: Table): void {
    for (const { table: own, fields } of this.#staged.values()) {
      for (const { name } of own === table ? referencesOf(table) : []) {
        if (this.#storedIds.has(fields[name] as number)) fields[name] = this.#storedIds.get(fields[name] as number);
      }
    }
  }

  /** All the changes, with raw IDs resolved and updates merged into their records. */
  changes(): Promise<Change[]> {
    this.resolveStagedRawIds();
    return this.changesSoFar();
  }

  changesSoFar(): Promise<Change[]> {
    return Promise.all([...this.#staged.keys()].map((id) => this.changeOf(id)));
  }

  async changeOf(id: number): Promise<Change> {
    const { kind, table, fields } = this.#staged.get(id) as Staged;
    switch (kind) {
      case 'create':
        if (table.singleton && (await this.#stored(table, id))) throw singletonExists(table, fields);
        return { kind, table, record: fields };
      case 'update': {
        const fetched = this.#fetched.get(id);
        const stored = fetched?.table === table ? fetched.row : await this.#stored(table, id);
        if (!stored) throw noSuchRecord(table, id);
        const before: Row = { ...rowOf(table, stored), [QNAME]: table.name };
        const written = withoutFixed(table, before, fields);
        for (const field of Object.keys(written).length > 0 ? serverSetFields(table) : []) {
          if (field.stampsUpdates && !Object.hasOwn(written, field.name))
            written[field.name] = serverValue(field, this.occasion);
        }
        const replaced = Object.fromEntries(Object.keys(written).map((name) => [name, before[name]]));
        return { kind, table, record: { ...before, ...written }, replaced };
      }
    }
  }

  #rawIdFor(table: Table, tree: Tree): number {
    const raw = (tree[ID] as number | undefined) ?? this.#nextRawId();
    const refusal = (status: number, code: string, message: string): VerandaError =>
      about(new VerandaError(status, message, { code }), table, tree, [ID]);
    if (tree[ID] !== undefined && !isRawId(raw)) {
      throw refusal(
        400,
        'invalid_raw_id',
        `${ID} of a new ${table.name} must be a raw ID, from 1 to ${MAX_RAW_ID}, not ${raw}`,
      );
    }
    if (!this.#storedIds.has(raw)) return raw;
    throw refusal(
      409,
      'duplicate_raw_id',
      `The raw ID ${raw} is used for two records; those without ${ID} are numbered from 1`,
    );
  }

  #nextRawId(): number {
    do this.#lastNumbered++;
    while (this.reserved?.has(this.#lastNumbered));
    return this.#lastNumbered;
  }

  #stored(table: Table, id: number): Promise<Row | undefined> {
    return this.transaction.get(this.runtime.layout.of(table.name), [this.workspace.wsid, id]);
  }
}

/** The fields that address a record may be repeated in an update, but not changed. */
function withoutFixed(table: Table, record: Row, fields: Row): Row {
  const changed = FIXED_FIELDS.find((name) => name in fields && fields[name] !== record[name]);
  if (changed) {
    const error = badRequest(`${changed} of a ${table.name} cannot be changed`, { code: 'immutable_field' });
    throw about(error, table, record, [changed]);
  }
  return Object.fromEntries(Object.entries(fields).filter(([name]) => !FIXED_FIELDS.includes(name)));
}
