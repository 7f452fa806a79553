/** Compares what a field could hold with what it can hold now. */
import type { Value, ValueType } from '../../model/app.js';
import { maxLengthOf } from '../../model/field-types/fields.js';
import { listItems } from '../../model/values.js';

/** Such as `varchar` or `int32[]`. Values are converted when it changes. */
export function typeText({ type, item }: ValueType): string {
  return item ? `${item.type}[]` : type;
}

/** That of a list's items, and otherwise the type itself. */
export function scalarOf(type: ValueType): ValueType {
  return type.item ?? type;
}

/** A list's items, and otherwise the value itself. */
export function scalarsIn({ item }: ValueType, value: Value): Value[] {
  return item ? listItems(item, value) : [value];
}

/** The values that one `ENUM`, or list of them, has and another lacks. */
export function valuesBeyond(type: ValueType, other: ValueType): string[] {
  const known = new Set(scalarOf(other).values);
  return scalarOf(type).values?.filter((value) => !known.has(value)) ?? [];
}

export function isShorter(type: ValueType, other: ValueType): boolean {
  return (maxLengthOf(scalarOf(type)) ?? 0) < (maxLengthOf(scalarOf(other)) ?? 0);
}

/** Values of an `ENUM` as a schema has them. */
export function spellValues(values: readonly string[]): string {
  return values.map((value) => `'${value.replace(/['\\]/g, '\\$&')}'`).join(', ');
}
