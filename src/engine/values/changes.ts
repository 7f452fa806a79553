/** What each kind of change means. Code that does not switch on `kind` itself asks here. */

import type { Row, WriteOperation } from '../../model/app.js';
import { IS_ACTIVE } from '../../model/system-fields.js';
import type { Change } from '../runtime/event.js';

/** The record as it was before the change; `undefined` if there was none. */
export function recordBefore(change: Change): Row | undefined {
  switch (change.kind) {
    case 'create':
      return undefined;
    case 'update':
      return { ...change.record, ...change.replaced };
  }
}

/** Whether a change gave a field its value, or left it unset. A new record does so with all. */
export function writesField(change: Change, name: string): boolean {
  switch (change.kind) {
    case 'create':
      return true;
    case 'update':
      return Object.hasOwn(change.replaced, name);
  }
}

/** The fields that a change names: those of a new record that are set, and all that an update wrote. */
export function writtenFields(change: Change): string[] {
  switch (change.kind) {
    case 'create':
      return Object.keys(change.record).filter((name) => change.record[name] !== undefined);
    case 'update':
      return Object.keys(change.replaced);
  }
}

/** What a change counts as for the triggers of projectors. */
export function operationsOfChange(change: Change): WriteOperation[] {
  switch (change.kind) {
    case 'create':
      return ['INSERT'];
    case 'update': {
      const { record, replaced } = change;
      if (!(IS_ACTIVE in replaced) || replaced[IS_ACTIVE] === record[IS_ACTIVE]) return ['UPDATE'];
      return ['UPDATE', record[IS_ACTIVE] ? 'ACTIVATE' : 'DEACTIVATE'];
    }
  }
}
