import type { TSchema } from '@sinclair/typebox';
import type { QName, Value } from '../app.js';

/** How a value is stored. `int` and `bigint` are both 64 bits wide; they come back as `number` and as `bigint`. */
export type ColumnType = 'int' | 'bigint' | 'float' | 'bool' | 'text' | 'bytes';

/** All that the server knows about one field type. A member without `?` is a decision that every type must make. */
export interface FieldType {
  /** How a schema may write it, beside its name. Lower case; several words are allowed. */
  readonly aliases: readonly string[];
  /** It also decides how values are sorted: numbers by size, text and bytes byte by byte. */
  readonly column: ColumnType;
  /** What a `CHECK` may compare it with. What compares as `nothing` is also in no key, index, order or total. */
  readonly comparesAs: 'a number' | 'text' | 'a condition' | 'bytes' | 'nothing';
  /** The most bytes of a value: that of its column, what the field declares, its longest value, or a number. */
  readonly size: 'column' | 'declared' | 'values' | number;
  /** Where it may stand in a view's key. */
  readonly inViewKey: 'anywhere' | 'last' | 'never';
  /** What a value must be; completes "… must be". */
  readonly expects: string;
  /** Why an input is refused, where `expects` does not make that plain. It must not echo text, which may be a password. */
  readonly explain?: (input: unknown) => string | undefined;
  /** The JSON form. The same schema is published and checks what comes in, but for its `format`. */
  readonly schema: TSchema;
  /** Takes the place of `schema` for what comes in, where that has more forms than what goes out. */
  readonly inputSchema?: TSchema;
  /** Set if a value is JSON text inside the server and in the log, and parsed for callers and extensions. */
  readonly isJsonText?: true;
  /** Turns what passed `schema`, or `native`, into the value; `undefined` refuses it after all. */
  readonly decode?: (input: never) => Value | undefined;
  /** Recognises a form that JSON Schema cannot describe. */
  readonly native?: (input: unknown) => boolean;
  /** The value of an unset field where one is needed. */
  readonly zero: Value;
  /** Set if the zero is no value: in `NOT NULL` and in filters it is the same as unset. It must be the lowest value. */
  readonly zeroIsEmpty?: true;
  /** Set if `null` stands for the zero where an unset field is shown. */
  readonly zeroIsNull?: true;
  /** The TypeScript types with which extensions read and write it. */
  readonly typescript: { readonly read: string; readonly write: string };
  /** In JSON form, for a field of the structure `owner`. A document shows the first that fits the field. */
  examples(owner: QName): readonly unknown[];
  /** What a role's document says about each such field. */
  readonly note?: string;
  /** Whether a field may have a pattern. */
  readonly takesPattern?: true;
  /** Set if a value is the ID of a record, and 0 stands for none. Without `targets`, the field lists its own. */
  readonly reference?: { readonly targets?: readonly QName[] };
}
