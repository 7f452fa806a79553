/** The part of JSON Schema that the specs use. */
export interface Schema {
  readonly type?: string;
  readonly format?: string;
  readonly nullable?: boolean;
  readonly enum?: readonly (string | number)[];
  readonly oneOf?: readonly Schema[];
  readonly items?: Schema;
  readonly required?: readonly string[];
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly additionalProperties?: boolean | Schema;
  readonly minimum?: number;
}

const BOUNDS = ['minimum', 'maximum', 'minLength', 'maxLength', 'pattern', 'minItems', 'maxItems'];
const STRUCTURE = ['type', 'nullable', 'enum', 'oneOf', 'items', 'required', 'properties', 'additionalProperties'];
const ANNOTATIONS = ['format', 'description', 'example', 'default'];

function boundsOf(schema: Schema): string {
  const bounds = Object.entries(schema).filter(([keyword]) => BOUNDS.includes(keyword));
  return bounds.length === 0 ? '' : JSON.stringify(Object.fromEntries(bounds));
}

function objectSource({ properties, required = [], additionalProperties = true }: Schema): string {
  if (!properties) {
    const values = typeof additionalProperties === 'object' ? typeBoxSource(additionalProperties) : 'Type.Unknown()';
    return `Type.Unsafe<Record<string, unknown>>(Type.Object({}, { additionalProperties: ${values} }))`;
  }
  const members = Object.entries(properties).map(([name, property]) => {
    const source = typeBoxSource(property);
    return `${JSON.stringify(name)}: ${required.includes(name) ? source : `Type.Optional(${source})`}`;
  });
  return `Type.Object({ ${members.join(', ')} }${additionalProperties ? '' : ', { additionalProperties: false }'})`;
}

function integerSource(schema: Schema): string {
  const plain = `Type.Integer(${boundsOf(schema)})`;
  if (schema.format !== 'int64') return plain;
  const minimum = schema.minimum === undefined ? '-(2n ** 63n)' : `${schema.minimum}n`;
  return `Type.Union([${plain}, Type.BigInt({ minimum: ${minimum}, exclusiveMaximum: 2n ** 63n })])`;
}

/** TypeScript source of the TypeBox schema that checks the same as `schema`, whose references are resolved. */
export function typeBoxSource(schema: Schema): string {
  const unknown = Object.keys(schema).find((keyword) => ![...BOUNDS, ...STRUCTURE, ...ANNOTATIONS].includes(keyword));
  if (unknown) throw new Error(`The schema keyword "${unknown}" would not be checked; teach codegen/typebox.ts`);

  if (schema.nullable) return `Type.Union([${typeBoxSource({ ...schema, nullable: false })}, Type.Null()])`;
  if (schema.oneOf) return `Type.Union([${schema.oneOf.map(typeBoxSource).join(', ')}])`;
  if (schema.enum) return `Type.Union([${schema.enum.map((value) => `Type.Literal(${JSON.stringify(value)})`)}])`;
  switch (schema.type) {
    case 'object':
      return objectSource(schema);
    case 'array':
      return `Type.Array(${[typeBoxSource(schema.items ?? {}), boundsOf(schema)].filter(Boolean).join(', ')})`;
    case 'integer':
      return integerSource(schema);
    case 'number':
      return `Type.Number(${boundsOf(schema)})`;
    case 'string':
      return `Type.String(${boundsOf(schema)})`;
    case 'boolean':
      return 'Type.Boolean()';
    default:
      return 'Type.Unknown()';
  }
}
