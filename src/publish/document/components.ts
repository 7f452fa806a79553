/** Collects the schemas that a document refers to, and names them. */
import type { QName, Structure } from '../../model/app.js';
import { isSystemField } from '../../model/system-fields.js';
import { SCHEMAS, type Schema } from './base-spec.js';
import { type Audience, type Form, fieldsIn, isInput } from './rights.js';
import { type Describing, structureSchema } from './structure-schema.js';

interface Variant {
  readonly structure: Structure;
  readonly form: Form;
  /** The one object by which the whole document refers to it, so that it can be named last. */
  readonly ref: Schema;
  schema: Schema;
}

export interface Components extends Describing {
  /** The schemas by name. Call it once, after the last `refTo`. */
  finish(): Record<string, Schema>;
}

/** Which form gets the bare qualified name when they differ. `Update` never does. */
const PRECEDENCE: readonly Form[] = ['Args', 'Select', 'Row', 'Result', 'Insert'];

function ordinaryPart({ properties = {}, required = [] }: Schema): string {
  const ordinary = Object.entries(properties).filter(([name]) => !isSystemField(name));
  const sorted = ordinary.map(([name, schema]) => [
    name,
    Object.entries(schema)
      .filter(([, value]) => value !== undefined)
      .sort(),
  ]);
  return JSON.stringify([sorted, required.filter((name) => !isSystemField(name))]);
}

/** An answer's system fields are `readOnly`, so its schema also fits a request that needs none of them. */
function canStandFor(output: Variant, other: Variant): boolean {
  if (isInput(output.form) || ordinaryPart(output.schema) !== ordinaryPart(other.schema)) return false;
  const { structure } = other;
  return structure.kind === 'type' || (structure.kind === 'table' && other.form === 'Insert' && !structure.nested);
}

/** The variants of one structure that go by its bare name. The first one's schema is the component. */
function bareVariants(audience: Audience, variants: readonly Variant[]): Variant[] {
  const whole = PRECEDENCE.flatMap((form) => variants.filter((variant) => variant.form === form)).filter(
    ({ structure, form }) => fieldsIn(audience, structure, form).length === structure.fields.size,
  );
  const [first] = whole;
  if (!first) return [];
  const owner = whole.find((variant) => canStandFor(variant, first)) ?? first;
  return [owner, ...whole.filter((variant) => variant !== owner && canStandFor(owner, variant))];
}

export function createComponents(audience: Audience): Components {
  const variants = new Map<string, Variant>();
  const shared = new Map<string, Schema>();

  function share(wanted: string, schema: Schema): Schema {
    let name = wanted;
    while (audience.app.declarations.has(name)) name += '_';
    shared.set(name, schema);
    return { $ref: SCHEMAS + name };
  }

  function refTo(structure: Structure, form: Form): Schema {
    let name = `${structure.name}_${form}`;
    while (audience.app.declarations.has(name)) name += '_';
    const variant = variants.get(name) ?? { structure, form, ref: { $ref: SCHEMAS + name }, schema: {} };
    variants.set(name, variant);
    return variant.ref;
  }

  function finish(): Record<string, Schema> {
    const byStructure = new Map<QName, Variant[]>();
    // A Map's iterator also visits the variants that these schemas ask for.
    for (const variant of variants.values()) {
      variant.schema = structureSchema({ ...audience, refTo, share }, variant.structure, variant.form);
      byStructure.set(variant.structure.name, [...(byStructure.get(variant.structure.name) ?? []), variant]);
    }
    const bare = [...byStructure].map(([name, group]) => ({ name, group: bareVariants(audience, group) }));
    const schemas = new Map([...variants].map(([name, { schema }]) => [name, schema]));
    for (const { name, group } of bare) {
      if (group[0]) schemas.set(name, group[0].schema);
      for (const { ref } of group) {
        schemas.delete((ref.$ref as string).slice(SCHEMAS.length));
        ref.$ref = SCHEMAS + name;
      }
    }
    return Object.fromEntries([...schemas, ...shared].sort(([left], [right]) => (left < right ? -1 : 1)));
  }

  return { ...audience, refTo, share, finish };
}
