/** Which projectors an event sets off. */

import type { Projector, QName, Trigger, WorkspaceType } from '../../model/app.js';
import { allOf } from '../../model/names.js';
import { QNAME } from '../../model/system-fields.js';
import type { Event } from '../runtime/event.js';
import { operationsOfChange } from './changes.js';

function fires(trigger: Trigger, event: Event): boolean {
  switch (trigger.kind) {
    case 'execute':
      return trigger.commands.has(event.command);
    case 'param':
      return !event.untyped && trigger.types.has(event.args?.[QNAME] as QName);
    case 'change':
      return event.changes.some(
        (change) =>
          trigger.tables.has(change.table.name) && operationsOfChange(change).some((kind) => trigger.changes.has(kind)),
      );
  }
}

export function isTriggered(projector: Projector, event: Event): boolean {
  return projector.triggers.some((trigger) => fires(trigger, event));
}

const projectorsByType = new WeakMap<WorkspaceType, Projector[]>();

export function triggeredProjectors(type: WorkspaceType, event: Event, mode: 'sync' | 'async'): Projector[] {
  let projectors = projectorsByType.get(type);
  if (!projectors) {
    projectors = allOf(type.members, 'projector');
    projectorsByType.set(type, projectors);
  }
  return projectors.filter((projector) => projector.sync === (mode === 'sync') && isTriggered(projector, event));
}
