/** The operations that list, find and add up the records of a table. */
import { isAmount, MAX_GROUP_BYTES } from '../../engine/reads/totals.js';
import type { Field, Table } from '../../model/app.js';
import { isListable } from '../../model/capabilities.js';
import { isComparable, maxBytesOf } from '../../model/field-types/fields.js';
import { isSystemField } from '../../model/system-fields.js';
import { resolved, type Schema } from './base-spec.js';
import { selectOperations, tablesOf } from './data-operations.js';
import { plural } from './operation-ids.js';
import { type Audience, childrenIn, fieldsIn, mayUse } from './rights.js';
import { readRules } from './rules.js';
import { type Details, jsonBody, type ParameterChange, shapeParameters, type Template } from './template.js';
import { listing } from './words.js';

const reading = {
  parameter: 'table',
  resources: tablesOf,
  isGranted: (audience, table) => mayUse(audience, table, 'Select'),
  countsAs: selectOperations,
} satisfies Partial<Template<Table>>;

function filterParameters(
  audience: Audience,
  table: Table,
): { where: ParameterChange; search: ParameterChange | null } {
  const searched = table.search?.filter((name) => audience.access.allowed('SELECT', table.name)?.has(name)) ?? [];
  const links = childrenIn(audience, table, 'Select').map(({ name }) => name);
  return {
    where: { note: listing('Here `$some` and `$none` apply to', links) },
    search: searched.length > 0 ? { note: listing('Here the words are looked for in', searched) } : null,
  };
}

const listDetails: Template<Table>['details'] = (describing, table) => ({
  parameters: { ...shapeParameters(describing, table, 'Select'), ...filterParameters(describing, table) },
  answer: describing.refTo(table, 'Select'),
  statement: readRules(describing, table),
});

export const listDocuments: Template<Table> = {
  ...reading,
  resources: (workspace) => tablesOf(workspace).filter(isListable),
  id: (name) => `list${plural(name)}`,
  summary: (name) => `List ${plural(name)}`,
  details: listDetails,
};

const briefDetails: Template<Table>['details'] = (describing, table, base) => ({
  ...listDetails(describing, table, base),
  shareAnswer: (schema) => describing.share(`${table.name}_List`, schema),
  isBrief: true,
});

/** For a CDoc, the plain name is that of `cdocs`. */
export const listRecords: Template<Table> = {
  ...reading,
  yields: true,
  id: (name, table) => (isListable(table) ? `list${name}Records` : `list${plural(name)}`),
  summary: (name, table) => (isListable(table) ? `List ${name} records` : `List ${plural(name)}`),
  details: briefDetails,
};

export const findRecords: Template<Table> = {
  ...reading,
  yields: true,
  id: (name) => `find${plural(name)}`,
  summary: (name) => `Find ${plural(name)}, with the constraints in the body`,
  details(describing, table, base) {
    const { parameters = {}, ...details } = briefDetails(describing, table, base);
    const general = base.requestBody?.content?.['application/json']?.schema as Schema;
    const { search: _search, ...properties } = resolved(general).properties ?? {};
    const schema = parameters.search
      ? general
      : describing.share('ConstraintsWithoutSearch', { ...resolved(general), properties });
    const notes = [parameters.where, parameters.search, parameters.include].flatMap((change) => change?.note ?? []);
    const requestBody = jsonBody(schema, { where: {}, limit: 100 }, notes.join(' ') || undefined);
    return { ...details, requestBody };
  },
};

const isGroupable = (field: Field): boolean => isComparable(field) && (maxBytesOf(field) ?? 0) <= MAX_GROUP_BYTES;

function totalsDetails(audience: Audience, table: Table): Details {
  const fields = fieldsIn(audience, table, 'Select').filter((field) => !isSystemField(field.name));
  const offering = (fits: (field: Field) => boolean): ParameterChange => ({
    note: listing(
      'This table has',
      fields.filter(fits).map(({ name }) => name),
    ),
  });
  return {
    parameters: { ...filterParameters(audience, table), by: offering(isGroupable), sum: offering(isAmount) },
    statement: readRules(audience, table),
    isBrief: true,
  };
}

export const readTotals: Template<Table> = {
  ...reading,
  yields: true,
  id: (name) => `total${plural(name)}`,
  summary: (name) => `Count and add up ${plural(name)}`,
  details: totalsDetails,
};
