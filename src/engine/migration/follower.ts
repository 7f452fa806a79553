/** What a node does for the sake of a later schema than its own, which the store has. */

import type { App, QName, Row } from '../../model/app.js';
import { type JsonObject, parseExact } from '../../model/json.js';
import { ID } from '../../model/system-fields.js';
import { encodeValue } from '../../model/values.js';
import type { Relation } from '../../storage/relation.js';
import type { StoredApp, UsedApp } from '../../storage/store.js';
import type { CommitHook, StagedEvent } from '../runtime/code.js';
import type { Pass } from '../runtime/loop.js';
import type { Services } from '../runtime/runtime.js';
import type { EventRow } from '../runtime/system-relations.js';
import { type EventBody, stringifyBody } from '../values/events.js';
import { byName, covers, includesAll, type Shape, shapeOf } from './coverage.js';

interface WiderTable {
  readonly relation: Relation;
  /** Those that this node does not know. */
  readonly fields: readonly string[];
}

export class Follower implements UsedApp {
  readonly name: string;
  readonly relations: readonly Relation[];
  #widerTables = new Map<QName, WiderTable>();
  #unknownProjectors: readonly QName[] = [];
  /** This node's async projectors that have work in the later schema which it cannot see. */
  #outgrownProjectors: readonly QName[] = [];

  constructor(
    private readonly app: App,
    private readonly own: Shape,
  ) {
    this.name = app.name;
    this.relations = own.relations;
  }

  follow(stored: StoredApp): boolean {
    const later = shapeOf(stored);
    if (!covers(later, this.own, (name) => this.app.declarations.has(name))) return false;
    const [relations, structures] = [byName(later.relations), byName(later.schema.structures)];
    this.#widerTables = new Map();
    for (const { name, fields: ownFields } of this.own.schema.structures) {
      const known = byName(ownFields);
      const fields = structures.get(name)?.fields.flatMap((field) => (known.has(field.name) ? [] : field.name)) ?? [];
      // Rows that are kept in memory are forgotten only by writes through the same relation.
      const relation = { ...(relations.get(name) as Relation), hot: false };
      if (fields.length > 0) this.#widerTables.set(name, { relation, fields });
    }
    const { asyncProjectors, triggers, descriptors } = this.own.schema;
    const knowsWorkspaces = includesAll(descriptors, later.schema.descriptors);
    this.#unknownProjectors = later.schema.asyncProjectors.filter((name) => !asyncProjectors.includes(name));
    this.#outgrownProjectors = asyncProjectors.filter(
      (name) => !knowsWorkspaces || !includesAll(triggers?.[name] ?? [], later.schema.triggers?.[name] ?? []),
    );
    return true;
  }

  /** Leaves an outgrown projector to the nodes with the later schema. Here it would pass over events for good. */
  unlessLeft({ log }: Pick<Services, 'log'>, projector: QName, pass: Pass): Pass {
    const isOutgrown = (): boolean => this.#outgrownProjectors.includes(projector);
    let hasWarned = false;
    return async (isStopped) => {
      // The pass may learn of a later schema with any of its transactions.
      if (!isOutgrown()) return pass(() => isStopped() || isOutgrown());
      const message = `${projector} has more to do in the stored schema, so it waits for a node with that, or for veranda migrate`;
      if (!hasWarned) log.warn({ app: this.name }, message);
      hasWarned = true;
      return undefined;
    };
  }

  readonly commitHook: CommitHook = (staged) => {
    const { draft, event } = staged;
    // A projector passes over the events that do not trigger it.
    for (const projector of [...this.#unknownProjectors, ...this.#outgrownProjectors]) {
      draft.transaction.insert(draft.runtime.layout.pending, { projector, wsid: event.wsid, offset: event.offset });
    }
    const isPartial = event.changes.some(({ kind, table }) => kind === 'update' && this.#widerTables.has(table.name));
    return isPartial ? this.#logWholeRecords(staged) : undefined;
  };

  /** An update leaves the other columns of a row alone. The log has whole records, so it needs their values too. */
  async #logWholeRecords({ draft: { runtime, transaction }, event }: StagedEvent): Promise<void> {
    const { wsid, offset, changes } = event;
    const unknownValues = await Promise.all(
      changes.map(async ({ kind, table, record }): Promise<JsonObject> => {
        const wider = kind === 'update' ? this.#widerTables.get(table.name) : undefined;
        const row: Row | undefined = wider && (await transaction.get(wider.relation, [wsid, record[ID] as number]));
        const pairs = wider?.fields.flatMap((name) =>
          row?.[name] === undefined ? [] : [[name, encodeValue(row[name])]],
        );
        return Object.fromEntries(pairs ?? []);
      }),
    );
    if (unknownValues.every((values) => Object.keys(values).length === 0)) return;
    const logged = (await transaction.get(runtime.layout.events, [wsid, offset])) as EventRow;
    const body = parseExact(logged.body) as EventBody;
    for (const [index, { record }] of body.changes.entries()) Object.assign(record, unknownValues[index]);
    transaction.put(runtime.layout.events, { ...logged, body: stringifyBody(body) });
  }
}
