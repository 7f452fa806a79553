/** The `views` of an extension. */
import { type Field, MAX_KEY_TEXT_BYTES, type Row, type Value, type View } from '../../model/app.js';
import { isJsonObject } from '../../model/json.js';
import { QNAME } from '../../model/system-fields.js';
import { checkValue, compareValues, decodeValue } from '../../model/values.js';
import { type Key, keyOf, keyText } from '../../storage/relation.js';
import { underKey } from '../../storage/select.js';
import type { Transaction } from '../../storage/store.js';
import { OFFSET_FIELD } from '../notifications/announcements.js';
import { WSID } from '../runtime/layout.js';
import { unknownField } from '../values/refusals.js';
import { decodeMember, exportTree, requireValues } from '../values/trees.js';
import type { Fields, ViewRangeReader, ViewReader, ViewWriter } from './api.js';
import type { Intents } from './calling.js';
import { type Invocation, memberAt, misuse } from './invocation.js';

const keyFieldsOf = (view: View): string[] => [...view.partitionKey, ...view.clusteringColumns];

const exportRow = ({ runtime }: Invocation, view: View, row: Row): Fields => ({
  [QNAME]: view.name,
  ...exportTree(runtime.app, row, view),
});

/** The leading key values that `given` has, of which there must be at least `required`. Empty text is a value here. */
function keyPrefix(invocation: Invocation, view: View, given: Fields, required: number): Value[] {
  if (!isJsonObject(given)) throw misuse(invocation, `must give the key of ${view.name} as an object`);
  const unknown = Object.keys(given).find((name) => !view.fields.has(name));
  if (unknown) throw unknownField(view, unknown, invocation.name, 500);
  const names = keyFieldsOf(view);
  const isGiven = (name: string): boolean =>
    Object.hasOwn(given, name) && given[name] !== undefined && given[name] !== null;
  const missing = names.findIndex((name) => !isGiven(name));
  if (missing >= 0 && (missing < required || names.slice(missing).some(isGiven))) {
    throw misuse(invocation, `gives no value for ${names[missing]}, which is in the key of ${view.name}`);
  }
  return names
    .filter(isGiven)
    .map((name) => decodeValue(view.fields.get(name) as Field, given[name], `${view.name}.${name}`));
}

function decodeRow(invocation: Invocation, view: View, given: Fields): Row {
  const names = keyFieldsOf(view);
  const row: Row = { [WSID]: invocation.wsid };
  keyPrefix(invocation, view, given, names.length).forEach((value, index) => {
    const field = view.fields.get(names[index] as string) as Field;
    checkValue(
      { ...field, maxLength: Math.min(field.maxLength ?? 255, MAX_KEY_TEXT_BYTES) },
      value,
      `${view.name}.${field.name}`,
    );
    row[field.name] = value;
  });
  const values = [...view.fields.values()].filter((field) => !names.includes(field.name));
  for (const field of values) {
    row[field.name] = decodeMember(
      view,
      field,
      Object.hasOwn(given, field.name) ? given[field.name] : null,
      view.name,
      {},
    );
  }
  requireValues(values, row, view.name);
  return row;
}

export function viewReader(invocation: Invocation): ViewReader {
  return {
    async get(name, key) {
      const view = memberAt(invocation, 'view', name);
      const values = keyPrefix(invocation, view, key, keyFieldsOf(view).length);
      const row = await invocation.reader.get(invocation.runtime.layout.of(name), [invocation.wsid, ...values]);
      return row && exportRow(invocation, view, row);
    },
  };
}

function compareKeys(left: Key, right: Key): number {
  return left.reduce<number>((sign, value, index) => sign || compareValues(value, right[index]), 0);
}

/** It sees what the caller has written to `transaction`. */
export function viewRangeReader(invocation: Invocation, transaction?: Transaction): ViewRangeReader {
  const { layout } = invocation.runtime;
  return {
    ...viewReader(invocation),
    async *read(name, key) {
      const view = memberAt(invocation, 'view', name);
      const relation = layout.of(name);
      const prefix = [invocation.wsid, ...keyPrefix(invocation, view, key, view.partitionKey.length)];
      const order = (left: Row, right: Row): number => compareKeys(keyOf(relation, left), keyOf(relation, right));
      const staged = transaction?.stagedRows(relation) ?? [];
      const own = staged.filter((row) => compareKeys(prefix, keyOf(relation, row)) === 0).sort(order);
      const replaced = new Set(transaction?.stagedWrites(relation).keys());
      for await (const batch of invocation.ranges.stream(underKey(relation, prefix))) {
        for (const row of batch) {
          while (own[0] && order(own[0], row) <= 0) yield exportRow(invocation, view, own.shift() as Row);
          if (replaced.size === 0 || !replaced.has(keyText(keyOf(relation, row))))
            yield exportRow(invocation, view, row);
        }
      }
      for (const row of own) yield exportRow(invocation, view, row);
    },
  };
}

/** `offsets` collects the highest `offs` written to each view. Writes to views that `only` lacks are ignored. */
export function viewWriter(
  invocation: Invocation,
  transaction: Transaction,
  intents: Intents,
  offsets: Map<string, number>,
  only?: ReadonlySet<string>,
): ViewWriter {
  return {
    ...viewReader(invocation),
    put(name, given) {
      if (!intents.admit() || only?.has(name) === false) return;
      const row = decodeRow(invocation, memberAt(invocation, 'view', name), given);
      transaction.put(invocation.runtime.layout.of(name), row);
      const offset = row[OFFSET_FIELD];
      if (typeof offset !== 'bigint') return;
      offsets.set(name, Math.max(offsets.get(name) ?? 0, Math.min(Number(offset), Number.MAX_SAFE_INTEGER)));
    },
    delete(name, key) {
      if (!intents.admit() || only?.has(name) === false) return;
      const view = memberAt(invocation, 'view', name);
      const values = keyPrefix(invocation, view, key, keyFieldsOf(view).length);
      transaction.delete(invocation.runtime.layout.of(name), [invocation.wsid, ...values]);
      // No row is left to carry an offset, so subscribers are told that of the event.
      const { eventOffset } = invocation;
      if (eventOffset && view.fields.has(OFFSET_FIELD))
        offsets.set(name, Math.max(offsets.get(name) ?? 0, eventOffset));
    },
  };
}
