/** The batch route, with one kind of change for each table and operation that the role has. */
import type { Table } from '../../model/app.js';
import type { JsonObject } from '../../model/json.js';
import { ID } from '../../model/system-fields.js';
import { type Payload, resolved, type Schema } from './base-spec.js';
import {
  create,
  createRules,
  deactivate,
  deactivateRules,
  newRecordExample,
  PREFER,
  update,
  updateRules,
  withAddress,
  writableTablesOf,
} from './data-operations.js';
import { isSelfContained, updateExample } from './examples.js';
import { type Audience, mayUse, upsertKeys } from './rights.js';
import { changeRules, joined, type Statement, saying, stated } from './rules.js';
import { type Describing, structureSchema } from './structure-schema.js';
import { type Details, type GeneralTemplate, jsonBody, type Template } from './template.js';
import { codeList } from './words.js';

interface Kind extends Pick<Template<Table>, 'resources' | 'isGranted' | 'countsAs'> {
  statement(audience: Audience, table: Table): Statement;
}

function upsertRules(audience: Audience, table: Table): Statement {
  const [creates, updates] = [mayUse(audience, table, 'Insert'), audience.access.allowed('UPDATE', table.name)];
  const keys = upsertKeys(audience, table).map(({ fields }) => codeList(fields));
  const found = updates ? 'it is updated' : 'this role cannot change it';
  const absent = creates ? 'one is created, and needs what `create` needs' : 'the answer is 403';
  return joined(
    saying(`If an active record has the same ${keys.join(', or the same ')}, ${found}. Otherwise ${absent}.`),
    creates ? createRules(audience, table) : saying(),
    updates ? changeRules(audience, table, 'UPDATE') : saying(),
  );
}

const KINDS = {
  create: { ...create, statement: createRules },
  update: { ...update, statement: updateRules },
  deactivate: { ...deactivate, statement: deactivateRules },
  upsert: {
    resources: writableTablesOf,
    isGranted: (audience, table) => mayUse(audience, table, 'Upsert'),
    countsAs: (_audience, { name }) => [
      ['INSERT', name],
      ['UPDATE', name],
    ],
    statement: upsertRules,
  },
} satisfies Record<string, Kind>;

interface BatchEntry {
  readonly op: keyof typeof KINDS;
  readonly table: Table;
}

function entriesOf(audience: Audience): BatchEntry[] {
  return (Object.keys(KINDS) as BatchEntry['op'][]).flatMap((op) =>
    KINDS[op]
      .resources(audience.workspace)
      .filter((table) => KINDS[op].isGranted(audience, table))
      .map((table) => ({ op, table })),
  );
}

function fieldsSchema(describing: Describing, { op, table }: BatchEntry): Schema | undefined {
  if (op === 'upsert') return describing.refTo(table, 'Upsert');
  if (op !== 'create') return op === 'update' ? describing.refTo(table, 'Update') : undefined;
  if (table.nested) return withAddress(describing, table, describing.refTo(table, 'Insert'));
  // A document's component may also serve for reading, and then its `sys.ID` is read-only.
  return structureSchema(describing, table, 'Insert');
}

function changeSchema(describing: Describing, change: BatchEntry, general: Schema): Schema {
  const { op, table } = change;
  const { id, ifMatch, by } = general.properties ?? {};
  const hasId = op === 'update' || op === 'deactivate';
  const keys = new Set(upsertKeys(describing, table).flatMap((unique) => unique.fields));
  const fields = fieldsSchema(describing, change);
  const members: Record<string, Schema> = {
    op: { type: 'string', enum: [op] },
    table: { type: 'string', enum: [table.name] },
    ...(hasId && { id: { ...id, description: `The record's \`${ID}\`.` } }),
    ...(fields && { fields }),
  };
  return {
    ...general,
    title: `${op} ${table.name}`,
    ...stated(KINDS[op].statement(describing, table)),
    required: Object.keys(members),
    properties: {
      ...members,
      ...(hasId && { ifMatch }),
      ...(op === 'upsert' && { by: { ...by, items: { type: 'string', enum: [...keys] } } }),
    },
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

/** OpenAPI 3.0 has no type `null`. */
const NO_RECORD: Schema = { type: 'object', nullable: true, enum: [null] };

/** With `Prefer`, the answer has the records that the role may read. */
function answerDetails(describing: Describing, changes: readonly BatchEntry[], general: Schema): Details {
  const tables = [...new Set(changes.map(({ table }) => table))].filter((table) => mayUse(describing, table, 'Select'));
  const { records, ...properties } = general.properties ?? {};
  if (tables.length === 0) return { parameters: { Prefer: null }, wholeAnswer: { ...general, properties } };
  const items = { anyOf: [...tables.map((table) => describing.refTo(table, 'Select')), NO_RECORD] };
  const wholeAnswer = { ...general, properties: { ...properties, records: { ...records, items } } };
  return { parameters: { Prefer: PREFER }, wholeAnswer };
}

export const batchTemplate: GeneralTemplate = {
  isListed: (audience) => entriesOf(audience).length > 0,
  countsAs: (audience) => entriesOf(audience).flatMap(({ op, table }) => KINDS[op].countsAs(audience, table)),
  details(describing, { requestBody, responses }) {
    const body = requestBody?.content?.['application/json']?.schema;
    const list = body?.properties?.changes;
    const general = resolved(list?.items as Schema);
    const changes = entriesOf(describing);
    const items = { oneOf: changes.map((change) => changeSchema(describing, change, general)) };
    const schema = { ...body, properties: { ...body?.properties, changes: { ...list, items } } };
    const answer = resolved(responses[200] as Payload).content?.['application/json']?.schema as Schema;
    return {
      ...answerDetails(describing, changes, resolved(answer)),
      requestBody: jsonBody(schema, { changes: [changeExample(describing, changes)] }),
    };
  },
};
