/** The batch route, with one kind of change for each table and operation that the role has. */
import type { Table } from '../../model/app.js';
import type { JsonObject } from '../../model/json.js';
import { ID } from '../../model/system-fields.js';
import { resolved, type Schema } from './base-spec.js';
import { create, deactivate, newRecordExample, update, withAddress } from './data-operations.js';
import { isSelfContained, updateExample } from './examples.js';
import type { Audience } from './rights.js';
import { type Describing, structureSchema } from './structure-schema.js';
import { type GeneralTemplate, jsonBody } from './template.js';

const TEMPLATES = { create, update, deactivate };

interface BatchEntry {
  readonly op: keyof typeof TEMPLATES;
  readonly table: Table;
}

function entriesOf(audience: Audience): BatchEntry[] {
  return (Object.keys(TEMPLATES) as BatchEntry['op'][]).flatMap((op) =>
    TEMPLATES[op]
      .resources(audience.workspace)
      .filter((table) => TEMPLATES[op].isGranted(audience, table))
      .map((table) => ({ op, table })),
  );
}

function fieldsSchema(describing: Describing, { op, table }: BatchEntry): Schema | undefined {
  if (op !== 'create') return op === 'update' ? describing.refTo(table, 'Update') : undefined;
  if (table.nested) return withAddress(describing, table, describing.refTo(table, 'Insert'));
  // A document's component may also serve for reading, and then its `sys.ID` is read-only.
  return structureSchema(describing, table, 'Insert');
}

function changeSchema(describing: Describing, change: BatchEntry, general: Schema): Schema {
  const { op, table } = change;
  const { id, ifMatch } = general.properties ?? {};
  const fields = fieldsSchema(describing, change);
  const members: Record<string, Schema> = {
    op: { type: 'string', enum: [op] },
    table: { type: 'string', enum: [table.name] },
    ...(op !== 'create' && { id: { ...id, description: `The record's \`${ID}\`.` } }),
    ...(fields && { fields }),
  };
  return {
    ...general,
    title: `${op} ${table.name}`,
    required: Object.keys(members),
    properties: { ...members, ...(op !== 'create' && { ifMatch }) },
  };
}

/** A new document of the app's own if one can be made up, since any other change needs an ID from the user. */
function changeExample(audience: Audience, changes: readonly BatchEntry[]): JsonObject {
  const merits = ({ op, table }: BatchEntry): boolean[] => [
    op === 'create' && !table.nested && isSelfContained(table),
    !table.name.startsWith('sys.'),
    !table.singleton,
    table.uniques.length === 0,
  ];
  const rank = (change: BatchEntry): number => merits(change).reduce((sum, merit) => sum * 2 + Number(merit), 0);
  const { op, table } = changes.reduce((best, change) => (rank(change) > rank(best) ? change : best));
  if (op === 'create') return { op, table: table.name, fields: { [ID]: 1, ...newRecordExample(audience, table) } };
  return { op, table: table.name, id: 0, fields: op === 'update' ? updateExample(audience, table) : undefined };
}

export const batchTemplate: GeneralTemplate = {
  isListed: (audience) => entriesOf(audience).length > 0,
  countsAs: (audience) => entriesOf(audience).flatMap(({ op, table }) => TEMPLATES[op].countsAs(audience, table)),
  details(describing, { requestBody }) {
    const body = requestBody?.content?.['application/json']?.schema;
    const list = body?.properties?.changes;
    const general = resolved(list?.items as Schema);
    const changes = entriesOf(describing);
    const items = { oneOf: changes.map((change) => changeSchema(describing, change, general)) };
    const schema = { ...body, properties: { ...body?.properties, changes: { ...list, items } } };
    return { requestBody: jsonBody(schema, { changes: [changeExample(describing, changes)] }) };
  },
};
