/** What its type and its declaration come to for one field. */
import type { TSchema } from '@sinclair/typebox';
import type { Field, QName, ValueType } from '../app.js';
import { fieldTypes } from './table.js';

export const DEFAULT_MAX_LENGTH = 255;

/** The most bytes of a field whose type takes a length; `undefined` for other types. */
export function maxLengthOf(field: ValueType): number | undefined {
  return fieldTypes[field.type].size === 'declared' ? (field.maxLength ?? DEFAULT_MAX_LENGTH) : undefined;
}

/** The most bytes of a stored value; `undefined` where its column decides. */
export function maxBytesOf(field: ValueType): number | undefined {
  const { size } = fieldTypes[field.type];
  if (size === 'values') return Math.max(1, ...(field.values ?? []).map((value) => Buffer.byteLength(value)));
  return typeof size === 'number' ? size : maxLengthOf(field);
}

/** Whether its values can be compared, and so be in a key, an index, an order or a total. */
export function isComparable({ type }: ValueType): boolean {
  return fieldTypes[type].comparesAs !== 'nothing';
}

export function isFloat({ type }: Pick<Field, 'type'>): boolean {
  return fieldTypes[type].column === 'float';
}

/** Whether it holds the ID of a record. */
export function isReference({ type }: Pick<Field, 'type'>): boolean {
  return fieldTypes[type].reference !== undefined;
}

/** The tables that a reference may point to; `undefined` for any. */
export function allowedTargets({ type, targets }: Pick<Field, 'type' | 'targets'>): readonly QName[] | undefined {
  return fieldTypes[type].reference?.targets ?? targets;
}

/** The JSON Schema of one field's values. JSON Schema counts characters, so `maxLength` is an upper bound. */
export function fieldSchema(field: ValueType, direction: 'input' | 'output' = 'output'): TSchema {
  const { column, schema, inputSchema = schema } = fieldTypes[field.type];
  const bytes = maxLengthOf(field);
  const maxLength = bytes !== undefined && column === 'bytes' ? Math.ceil(bytes / 3) * 4 : bytes;
  return {
    ...(direction === 'input' ? inputSchema : schema),
    ...(maxLength === undefined ? {} : { maxLength }),
    ...(field.values && { enum: [...field.values] }),
    ...(field.item && { items: fieldSchema(field.item, direction) }),
  };
}
