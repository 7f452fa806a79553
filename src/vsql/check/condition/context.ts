/** What the parts of the compiler of conditions share. */
import type { Expression, Field } from '../../../model/app.js';
import type { FieldType } from '../../../model/field-types/definition.js';
import { isFloat } from '../../../model/field-types/fields.js';
import { type FieldTypeName, fieldTypes } from '../../../model/field-types/table.js';
import type { Place } from '../../diagnostics.js';
import type { Entry, Program, Scope } from '../program.js';
import type { Problem } from '../resolve.js';
import type { Stored, Tables } from '../tables.js';

interface Common {
  readonly program: Program;
  readonly terms: { count: number; readonly most: number };
}

/** A `CHECK` of a table or type, which sees one record and runs in the server. */
export interface CheckContext extends Common {
  readonly kind: 'check';
  readonly owner: Entry;
  readonly fields: ReadonlyMap<string, Field>;
}

/** A condition of a grant or the value of a computed field, which runs in SQL. */
export interface FormulaContext extends Common {
  readonly kind: 'formula';
  readonly tables: Tables;
  /** Whose fields a name means. */
  readonly owner: Stored;
  /** A table that it leads to must be in the workspace of one of these. */
  readonly scopes: readonly Scope[];
}

export type Context = CheckContext | FormulaContext;

/** What can be compared with what. `undefined` goes with anything. */
export type Sort = FieldType['comparesAs'] | 'a date' | 'a user' | 'JSON' | 'a list' | undefined;

export interface Typed {
  readonly expression: Expression;
  readonly sort: Sort;
  /** The field whose very value it is. */
  readonly field?: Field;
  readonly isFloat?: boolean;
  /** Whether it is a `timestamp`, `NOW`, or arithmetic on one. */
  readonly isTime?: boolean;
  /** Whether it is made of literals and `NOW` alone. */
  readonly isFieldFree?: boolean;
}

const OWN_SORTS: Partial<Record<FieldTypeName, Sort>> = {
  date: 'a date',
  user: 'a user',
  json: 'JSON',
  list: 'a list',
};

export function sortOf(type: FieldTypeName | undefined): Sort {
  return type && (OWN_SORTS[type] ?? fieldTypes[type].comparesAs);
}

export function valueOfField(field: Field, expression: Expression): Typed {
  return { expression, sort: sortOf(field.type), field, isFloat: isFloat(field), isTime: field.type === 'timestamp' };
}

/** Ends the compiling of one condition. Without a problem, the cause has been reported already. */
export class Unusable extends Error {
  constructor(
    readonly problem: Problem | undefined,
    readonly at?: Place,
  ) {
    super(problem?.message);
  }
}

export function refuse(at: Place | undefined, message: string, hint?: string): never {
  throw new Unusable({ message, hint }, at);
}
