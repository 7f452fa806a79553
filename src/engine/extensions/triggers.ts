/** Calls the code of a `TRIGGER`, and finds out what it has changed. */
import { isDeepStrictEqual } from 'node:util';
import type { RecordTrigger, Row, Table } from '../../model/app.js';
import { isJsonObject } from '../../model/json.js';
import { isSystemField } from '../../model/system-fields.js';
import { compareValues } from '../../model/values.js';
import type { TriggerCode } from '../runtime/code.js';
import { exportTree } from '../values/trees.js';
import { decodeUpdate } from '../values/updates.js';
import type * as api from './api.js';
import { callExtension } from './calling.js';
import { baseContext, callerInfo } from './contexts.js';
import { exportChange } from './events.js';
import { type Invocation, invocationOf, misuse } from './invocation.js';
import { callerReader, EXTENSION_RULES } from './records.js';

/** `left` is the record as the code has left it, with what that returned on top. A member that it deleted is unset. */
function changedIn(invocation: Invocation, table: Table, record: Row, left: api.Fields): Row {
  const given = exportTree(invocation.runtime.app, record, table);
  const names = Object.keys({ ...given, ...left }).filter((name) => !isDeepStrictEqual(given[name], left[name]));
  const fixed = names.find(isSystemField);
  if (fixed) throw misuse(invocation, `changes ${fixed}, which no trigger may`);
  const values = decodeUpdate(
    table,
    Object.fromEntries(names.map((name) => [name, left[name] ?? null])),
    EXTENSION_RULES,
  );
  return Object.fromEntries(Object.entries(values).filter(([name, value]) => compareValues(value, record[name]) !== 0));
}

export function triggerCode({ name }: RecordTrigger, run: (context: api.TriggerContext) => unknown): TriggerCode {
  return async ({ draft, scope, change }) => {
    const { runtime, workspace, transaction } = draft;
    const invocation = { ...invocationOf(runtime, name, workspace, transaction, scope), draft };
    const base = baseContext(invocation);
    const context: api.TriggerContext = {
      ...base,
      ...exportChange(runtime.app, change),
      records: { ...base.records, asCaller: callerReader(invocation) },
      caller: scope && callerInfo(scope),
    };
    const returned = await callExtension(runtime, name, () => run(context));
    const fields = Object.entries(isJsonObject(returned) ? returned : {}).filter(([, value]) => value !== undefined);
    return changedIn(invocation, change.table, change.record, { ...context.record, ...Object.fromEntries(fields) });
  };
}
