/** Takes what a command has staged to the changes of its event. */
import { ID } from '../../model/system-fields.js';
import { workspaceTenant } from '../access/tenants.js';
import type { Change } from '../runtime/event.js';
import type { Scope } from '../runtime/scope.js';
import { applyDeleteActions, setsOffActions } from './delete-actions.js';
import type { EventDraft } from './draft.js';
import { hasTriggers, runTriggers } from './record-triggers.js';
import { requireRules, requireVisible } from './row-rules.js';

/** Rules see a record as triggers have left it, and `ON DELETE` acts only on what they have let through. */
export async function settledChanges(draft: EventDraft, scope: Scope | undefined): Promise<Change[]> {
  let changes = await draft.changes();
  const ruled = draft.asked.size > 0 ? scope : undefined;
  if (ruled) await requireVisible(ruled, draft, changes);
  if (changes.some(hasTriggers)) {
    await runTriggers(draft, changes, scope);
    changes = await draft.changes();
  }
  if (ruled) await requireRules(ruled, draft, changes);

  const causes = changes.filter((change) => setsOffActions(draft.type, change));
  if (causes.length === 0) return changes;
  await applyDeleteActions(
    draft,
    causes,
    scope?.allowance.tenant ?? workspaceTenant(draft.runtime, draft.workspace.wsid),
  );
  const direct = new Set(changes.map(({ record }) => record[ID]));
  changes = await draft.changes();
  const triggering = changes.filter((change) => hasTriggers(change) && !direct.has(change.record[ID]));
  if (triggering.length === 0) return changes;
  await runTriggers(draft, triggering, scope);
  return draft.changes();
}
