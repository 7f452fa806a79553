/** A template says to whom an operation of API v2 is shown, and how it looks in their document. */
import type { Command, LimitedOperation, Query, Structure, Table, View, WorkspaceType } from '../../model/app.js';
import { isSystemField } from '../../model/system-fields.js';
import type { BaseOperation, Parameter, Payload, Schema } from './base-spec.js';
import { type Audience, childrenIn, type Form, fieldsIn, readableTargets } from './rights.js';
import type { Statement } from './rules.js';
import type { Describing } from './structure-schema.js';
import { listing } from './words.js';

export type Resource = Table | View | Command | Query;

/** Changes to a parameter. `note` is added to its description. */
export type ParameterChange = Partial<Parameter> & { readonly note?: string };

/** What differs from the operation as the spec declares it. */
export interface Details {
  /** Values for path parameters, which then disappear. */
  readonly fixed?: Readonly<Record<string, string>>;
  /** In place of the resource's comment. */
  readonly description?: string;
  /** By name; `null` removes one. */
  readonly parameters?: Readonly<Record<string, ParameterChange | null>>;
  /** `null` for none. */
  readonly requestBody?: Payload | null;
  /** The record, row or result in a successful answer. */
  readonly answer?: Schema | undefined;
  /** In place of all that the spec says of a successful answer's body. */
  readonly wholeAnswer?: Schema;
  /** Makes a component of the whole answer, for other operations that have the same. */
  readonly shareAnswer?: (schema: Schema) => Schema;
  /** The rules that limit it, and what else follows the description. */
  readonly statement?: Statement;
  /** Whether it refers to the parameters that others have too, instead of repeating them. */
  readonly isBrief?: boolean;
}

/** For an operation that a document has once for each table, view or function. */
export interface Template<Target extends Resource = Resource> {
  /** The path parameter that takes the resource's name. */
  readonly parameter: string;
  /** Everything that the operation can work on, whatever is granted. */
  resources(workspace: WorkspaceType): Target[];
  isGranted(audience: Audience, resource: Target): boolean;
  /** All that a request may count as under a `LIMIT`. */
  countsAs(audience: Audience, resource: Target): LimitedOperation[];
  /** The `operationId` in the role's document, from the resource's name in PascalCase. */
  id(name: string, resource: Target): string;
  /** Whether its IDs are given after all others, so that programs which use those keep working. */
  readonly yields?: boolean;
  summary(name: string, resource: Target): string;
  details(describing: Describing, resource: Target, base: BaseOperation): Details;
}

/** Whom a document is for. */
export interface Readership extends Describing {
  /** Whether the role's holders have a token. */
  readonly signedIn: boolean;
}

/** For an operation that a document has once, with the ID and the tag that the spec gives it. */
export interface GeneralTemplate {
  isListed(readership: Readership): boolean;
  countsAs?(audience: Audience): LimitedOperation[];
  details?(describing: Describing, base: BaseOperation): Details;
}

export function jsonBody(schema: Schema, example: unknown, description?: string): Payload {
  return { description, required: true, content: { 'application/json': { schema, example } } };
}

/** The notes on `include` and `keys` for rows of one structure. */
export function shapeParameters(audience: Audience, structure: Structure, form: Form): Record<string, ParameterChange> {
  const refs = fieldsIn(audience, structure, form).filter(
    (field) =>
      field.type === 'user' || (!isSystemField(field.name) && readableTargets(audience, structure, field).length > 0),
  );
  const names = [...refs, ...childrenIn(audience, structure, form)].map(({ name }) => name);
  return {
    include: { note: listing('Here a path can start with', names) },
    keys: {
      note:
        'The answer then has only what is named here or in `include`, even where its schema requires more. ' +
        '`id` stands for `sys.ID` and comes back as `id`.',
    },
  };
}
