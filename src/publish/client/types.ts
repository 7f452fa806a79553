/** The types of an app's structures in a client, and what the client's runtime must know beyond them. */
import type { Field, Structure, ValueType } from '../../model/app.js';
import { fieldTypes } from '../../model/field-types/table.js';
import { QNAME } from '../../model/system-fields.js';
import { SCHEMAS, type Schema } from '../document/base-spec.js';
import { pascalCase } from '../document/operation-ids.js';
import { type Audience, type Form, isInput } from '../document/rights.js';
import { structureSchema } from '../document/structure-schema.js';
import type { Layout } from './runtime/json.js';

/** By `sys.QName` and member, for `FieldKinds` in `runtime/constraints.ts`. */
export type Kinds = Record<string, Record<string, string>>;

export interface Types {
  /** The name of a structure's type in one form. Each form has its own, since reading and writing differ. */
  nameOf(structure: Structure, form: Form): string;
  finish(): { schemas: Record<string, Schema>; layouts: Record<string, Layout>; kinds: Kinds };
}

/** Carries TypeScript that JSON Schema cannot express through hey-api, as a string literal. */
export const verbatim = (type: string): Schema => ({ type: 'string', enum: [`@@${type}@@`] });

/** Replaces those literals in hey-api's output with the TypeScript that they carry. */
export const withVerbatimTypes = (source: string): string => source.replace(/'@@([\w.<>[\]| ]+)@@'/g, '$1');

const SUFFIXES: Readonly<Record<Form, string>> = {
  Select: '',
  Row: 'Row',
  Result: 'Result',
  Args: 'Args',
  Insert: 'Insert',
  Update: 'Update',
  Upsert: 'Upsert',
};

function refsIn(node: unknown): string[] {
  return [...JSON.stringify(node).matchAll(/"\$ref":"#\/components\/schemas\/([^"]+)"/g)].map(
    ([, name]) => name as string,
  );
}

const isBigint = ({ type }: ValueType): boolean => fieldTypes[type].column === 'bigint';

function exactSchema(type: ValueType, schema: Schema, form: Form): Schema {
  if (type.item) return { ...schema, items: exactSchema(type.item, schema.items as Schema, form) };
  if (!isBigint(type) || schema.type !== 'integer') return schema;
  const typescript = fieldTypes[type.type].typescript[isInput(form) ? 'write' : 'read'];
  return { ...verbatim(schema.nullable ? `${typescript} | null` : typescript), description: schema.description };
}

/** The types whose values a filter takes just as they are read, with every operator that fits those. */
const isPlain = ({ type }: ValueType): boolean =>
  ['varchar', 'enum', 'bool'].includes(type) || /^(int|float|currency)/.test(type);

function kindOf(structure: Structure, member: string): string | undefined {
  const field = structure.fields.get(member);
  if (field?.item) return field.item.type === 'timestamp' ? 'timestamps' : 'list';
  if (field) return isPlain(field) ? undefined : field.type;
  if (structure.kind !== 'table') return undefined;
  return structure.containers.has(member) ? 'container' : 'reverse';
}

function layoutOf(structure: Structure, properties: Record<string, Schema>): Layout {
  const fieldsWhere = (test: (field: Field) => boolean): string[] =>
    [...structure.fields.values()].filter((field) => field.name in properties && test(field)).map(({ name }) => name);
  const links = Object.entries(properties).map(([member, property]) => [member, refsIn(property)] as const);
  return {
    name: structure.name,
    bigints: fieldsWhere((field) => isBigint(field.item ?? field)),
    json: fieldsWhere(({ type }) => type === 'json'),
    links: Object.fromEntries(links.filter(([, types]) => types.length > 0)),
  };
}

export function createTypes(audience: Audience, reserved: readonly string[]): Types {
  const variants = new Map<string, { structure: Structure; form: Form; name: string }>();
  const taken = new Set(reserved.map((name) => name.toLowerCase()));

  function nameOf(structure: Structure, form: Form): string {
    const key = `${structure.name} ${form}`;
    const known = variants.get(key);
    if (known) return known.name;
    const plain = pascalCase(structure.name.replace('.', '_')) + SUFFIXES[form];
    let name = plain;
    for (let number = 2; taken.has(name.toLowerCase()); number++) name = `${plain}${number}`;
    taken.add(name.toLowerCase());
    variants.set(key, { structure, form, name });
    return name;
  }

  function finish(): ReturnType<Types['finish']> {
    const found: ReturnType<Types['finish']> = { schemas: {}, layouts: {}, kinds: {} };
    const refTo = (structure: Structure, form: Form): Schema => ({ $ref: SCHEMAS + nameOf(structure, form) });
    const share = (name: string): Schema => ({ $ref: SCHEMAS + name });
    // A Map's iterator also visits the variants that these schemas ask for.
    for (const { structure, form, name } of variants.values()) {
      const schema = structureSchema({ ...audience, refTo, share }, structure, form);
      const { properties = {} } = schema;
      for (const [member, property] of Object.entries(properties)) {
        const field = structure.fields.get(member);
        if (field) properties[member] = exactSchema(field, property, form);
      }
      found.schemas[name] = schema;
      if (isInput(form)) continue;
      found.layouts[name] = layoutOf(structure, properties);
      const key = QNAME in properties ? structure.name : '';
      const kinds = Object.keys(properties).map((member) => [member, kindOf(structure, member)]);
      found.kinds[key] = { ...found.kinds[key], ...Object.fromEntries(kinds.filter(([, kind]) => kind)) };
    }
    return found;
  }

  return { nameOf, finish };
}
