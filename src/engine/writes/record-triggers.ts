/** Runs the `TRIGGER`s of the records that an event writes. */
import { storedFields } from '../../model/stored-fields.js';
import { ID } from '../../model/system-fields.js';
import { codeOf } from '../runtime/code.js';
import type { Change } from '../runtime/event.js';
import type { Scope } from '../runtime/scope.js';
import { about } from '../values/faults.js';
import { requireValues } from '../values/trees.js';
import type { EventDraft } from './draft.js';

const OPERATIONS: Readonly<Record<Change['kind'], 'INSERT' | 'UPDATE'>> = { create: 'INSERT', update: 'UPDATE' };

export const hasTriggers = ({ table }: Change): boolean => table.triggers !== undefined;

/** What the caller has left out is named before any rule or other field, since a trigger may have needed it for those. */
function requireSendable(scope: Scope | undefined, { table, record }: Change): void {
  const fields = storedFields(table).filter(({ name }) => scope?.access.allowed('INSERT', table.name)?.has(name));
  requireValues(fields, record, '', table);
}

/** Each sees the record as the one before has left it. */
export async function runTriggers(
  draft: EventDraft,
  changes: readonly Change[],
  scope: Scope | undefined,
): Promise<void> {
  for (const { kind, table, record } of changes) {
    const id = record[ID] as number;
    for (const name of table.triggers?.[OPERATIONS[kind]] ?? []) {
      if (!draft.type.members.has(name)) continue;
      const trigger = codeOf(draft.runtime.code.triggers, name);
      const fields = await trigger({ draft, scope, change: await draft.changeOf(id) }).catch((error) =>
        Promise.reject(about(error, table, record, table.fields.has(error?.field) ? [error.field] : [])),
      );
      draft.update(table, id, fields);
    }
    if (kind === 'create' && table.triggers) requireSendable(scope, await draft.changeOf(id));
  }
}
