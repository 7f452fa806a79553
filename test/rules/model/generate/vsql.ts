/** A generated schema as VSQL. */
import { literalText, TYPES } from './types.js';

const names = (items) => items.map(({ name }) => name).join(', ');
const words = (...parts) => parts.filter(Boolean).join(' ');

function fieldText({ name, type, targets, reverse, computed, isRequired, isServerSet, default: given }) {
  const start = `${name} ${targets ? `ref(${names(targets)})` : (TYPES[type]?.vsql ?? type)}`;
  if (computed) return `${start} AS ${computed.text}`;
  return words(
    start,
    isRequired && 'NOT NULL',
    isServerSet && `DEFAULT ${type === 'user' ? 'CURRENT_USER' : 'NOW'}`,
    given !== undefined && `DEFAULT ${literalText(given)}`,
    type === 'nocase' && 'COLLATE NOCASE',
    reverse && `REVERSE ${reverse}`,
  );
}

function tableText({ name, parent, isWDoc, fields, links, search, indexed }) {
  const items = [
    ...fields.filter(({ isSystem }) => !isSystem).map(fieldText),
    ...links.filter(({ isContainer }) => isContainer).map((link) => `${link.name} ${link.table.name}`),
    ...indexed.map((field) => `INDEX (${field.name})`),
    ...(search.length > 0 ? [`SEARCH (${names(search)})`] : []),
  ];
  return `TABLE ${name} INHERITS sys.${parent ? 'CRecord' : isWDoc ? 'WDoc' : 'CDoc'} (\n    ${items.join(',\n    ')}\n  )`;
}

function ruleText(verb, table, { role, operations, fields, where, check }) {
  return words(
    verb,
    operations.map((operation) => operation + (fields ? `(${fields.join(', ')})` : '')).join(', '),
    `ON ${table.source ? 'VIEW' : 'TABLE'} ${table.name} ${verb === 'GRANT' ? 'TO' : 'FROM'} ${role}`,
    where && `WHERE ${where.text}`,
    check && `CHECK (${check.text})`,
  );
}

export function schemaText({ seed, tables, view, roles, inclusions }) {
  const trigger = `AFTER INSERT OR UPDATE ON ${view.source.name} INTENTS(sys.View(${view.name}))`;
  const statements = [
    ...roles.map((role) => `ROLE ${role}`),
    ...tables.map(tableText),
    `VIEW ${view.name} (${view.fields.map(fieldText).join(', ')}, PRIMARY KEY ((Part), No)) AS RESULT OF Copy${seed}`,
    `EXTENSION ENGINE BUILTIN (SYNC PROJECTOR Copy${seed} ${trigger})`,
    ...inclusions.map(({ role, includes }) => `GRANT ${includes} TO ${role}`),
    ...[...tables, view].flatMap((table) => table.grants.map((grant) => ruleText('GRANT', table, grant))),
    ...tables.flatMap((table) => table.revokes.map((revoke) => ruleText('REVOKE', table, revoke))),
  ];
  return `WORKSPACE W${seed} INHERITS Base (\n${statements.map((text) => `  ${text};\n`).join('')});\n`;
}
