/** Writes a package's `extensions.gen.ts`. */
import {
  ANY,
  type App,
  type CheckFunction,
  type Declaration,
  type DeclarationOf,
  type Field,
  type Package,
  type Projector,
  type QName,
  type Structure,
  type Table,
  type View,
} from '../../model/app.js';
import { isWritable } from '../../model/capabilities.js';
import { fieldTypes } from '../../model/field-types/table.js';
import { allOf, concreteTables, localName, packageOf, structureOf } from '../../model/names.js';
import { CONTAINER, isSystemField, PARENT_ID } from '../../model/system-fields.js';
import { sortedByName } from '../visibility.js';
import { createInterfaces, type Interfaces, type Suffix, valueType } from './interfaces.js';
import { block, inline, literal, type Member, union } from './source.js';

interface Writing extends Interfaces {
  readonly app: App;
  readonly pkg: Package;
}

const membersOf = (types: Record<string, string>): Member[] =>
  Object.entries(types).map(([name, type]) => ({ name, type }));

function keyMembers(structure: Structure, names: readonly string[]): Member[] {
  return names.map((name) => ({ name, type: valueType(structure.fields.get(name) as Field, 'write') }));
}

/** What a query can follow from a table, by name: the tables of its refs, containers and reverse refs. */
function linkTypes({ app }: Writing, table: Table): Record<string, string> {
  const tables = (names: readonly QName[] | undefined): string => {
    const concrete = concreteTables(app.declarations).filter(({ name }) => names?.includes(name));
    return concrete.length > 0 ? union(concrete.map(({ name }) => literal(name))) : 'string';
  };
  const fields = [...table.fields.values()].filter(({ name }) => !isSystemField(name));
  const namesOf = (type: string): string[] =>
    fields.filter((field) => field.type === type).map(({ name }) => literal(name));
  const refs = fields
    .filter(({ type }) => type === 'ref')
    .map(({ name, targets }) => ({ name, type: tables(targets) }));
  const children = [...table.containers.values(), ...(table.reverses?.values() ?? [])].map(({ name, of }) => ({
    name,
    type: tables([of]),
  }));
  return {
    ...(refs.length > 0 && { refs: inline(refs) }),
    ...(children.length > 0 && { children: inline(children) }),
    ...(namesOf('user').length > 0 && { users: union(namesOf('user')) }),
    ...(namesOf('timestamp').length > 0 && { times: union(namesOf('timestamp')) }),
  };
}

function tableTypes(writing: Writing, table: Table): string {
  const { nameOf } = writing;
  const input = isWritable(table) ? nameOf(table, 'Input') : undefined;
  const address = table.nested ? ` & ${inline(keyMembers(table, [PARENT_ID, CONTAINER]))}` : '';
  const containers = table.containers.size > 0 ? `, ${union([...table.containers.keys()].map(literal))}` : '';
  const blobs = [...table.fields.values()].filter(({ type }) => type === 'blob');
  return block(
    membersOf({
      record: nameOf(table),
      ...(nameOf(table, 'Stored') !== nameOf(table) && { stored: nameOf(table, 'Stored') }),
      create: input ? input + address : 'never',
      update: input ? `veranda.UpdateOf<${input}${containers}>` : 'never',
      unique: union(table.uniques.map(({ fields }) => inline(keyMembers(table, fields)))),
      id: table.singleton ? '[id?: number]' : '[id: number]',
      ...(blobs.length > 0 && { blobs: union(blobs.map(({ name }) => literal(name))) }),
      ...linkTypes(writing, table),
    }),
  );
}

function viewTypes({ nameOf }: Writing, view: View): string {
  const partition = keyMembers(view, view.partitionKey);
  const clustering = keyMembers(view, view.clusteringColumns);
  return block(
    membersOf({
      row: nameOf(view),
      put: nameOf(view, 'Input'),
      key: inline([...partition, ...clustering]),
      range: inline([...partition, ...clustering.map((member) => ({ ...member, optional: true }))]),
    }),
  );
}

function typeOf({ app, nameOf }: Writing, name: QName, suffix: Suffix): string {
  return name === ANY ? 'veranda.Fields' : nameOf(structureOf(app, name), suffix);
}

function argumentOf(writing: Writing, param: QName | undefined): string {
  return param === undefined ? 'veranda.NoFields' : typeOf(writing, param, 'Tree');
}

function schemaTypes(writing: Writing): string {
  const { declarations } = writing.app;
  const byName = <Item extends Declaration>(items: Item[], type: (item: Item) => string): string =>
    block(sortedByName(items).map((item) => ({ name: item.name, type: type(item) })));
  return block(
    membersOf({
      tables: byName(concreteTables(declarations), (table) => tableTypes(writing, table)),
      views: byName(allOf(declarations, 'view'), (view) => viewTypes(writing, view)),
      commands: byName(allOf(declarations, 'command'), ({ param }) => argumentOf(writing, param)),
    }),
  );
}

function projectorType({ app }: Writing, { sync, triggers }: Projector): string {
  const generic = sync ? 'veranda.TypedSyncProjector' : 'veranda.TypedAsyncProjector';
  // Any command may change a record.
  if (triggers.some((trigger) => trigger.kind === 'change')) return `${generic}<Schema>`;
  const commands = allOf(app.declarations, 'command').filter(({ name, param }) =>
    triggers.some(
      (trigger) =>
        (trigger.kind === 'execute' && trigger.commands.has(name)) ||
        (trigger.kind === 'param' && param !== undefined && trigger.types.has(param)),
    ),
  );
  return `${generic}<Schema, ${union(commands.map(({ name }) => literal(name)))}>`;
}

function functionType({ params, result }: CheckFunction): string {
  // The underscore keeps a name such as `default` from being a keyword.
  const list = params.map(({ name, type }, index) => {
    return `${name ?? 'argument'}_${index + 1}: ${type ? `${fieldTypes[type].typescript.read} | undefined` : 'unknown'}`;
  });
  return `(${list.join(', ')}) => ${result ? `${fieldTypes[result].typescript.write} | undefined` : 'unknown'}`;
}

function extensionsType(writing: Writing): string {
  const { app, pkg } = writing;
  function group<Kind extends Declaration['kind']>(
    name: string,
    kind: Kind,
    type: (declaration: DeclarationOf<Kind>) => string,
  ): Member {
    const members = allOf(app.declarations, kind)
      .filter((found) => packageOf(found.name) === pkg.name)
      .map((found) => ({ name: localName(found.name), type: type(found), description: found.description }));
    return members.length > 0
      ? { name, type: block(members) }
      : { name, type: '{ [name: string]: never }', optional: true };
  }
  return block([
    group('commands', 'command', ({ param, unloggedParam, result }) => {
      const returned = result === undefined ? 'void' : `${typeOf(writing, result, 'Input')} | undefined`;
      return `veranda.TypedCommand<Schema, ${argumentOf(writing, param)}, ${argumentOf(writing, unloggedParam)}, ${returned}>`;
    }),
    group('queries', 'query', ({ param, result }) =>
      result === undefined
        ? `veranda.TypedVoidQuery<Schema, ${argumentOf(writing, param)}>`
        : `veranda.TypedQuery<Schema, ${argumentOf(writing, param)}, ${typeOf(writing, result, 'Input')}>`,
    ),
    group('projectors', 'projector', (projector) => projectorType(writing, projector)),
    group('jobs', 'job', () => 'veranda.TypedJob<Schema>'),
    group('triggers', 'trigger', ({ table }) => `veranda.TypedTrigger<Schema, ${literal(table)}>`),
    group('functions', 'function', functionType),
    { name: 'devices', type: 'veranda.TypedDeviceChecks<Schema>', optional: true },
  ]);
}

/** The source of a package's `extensions.gen.ts`: `Extensions`, and an interface for each table, view and type. */
export function extensionTypes(app: App, pkg: Package): string {
  const writing: Writing = { app, pkg, ...createInterfaces(app, pkg) };
  const { declarations } = app;
  const structures = [...concreteTables(declarations), ...allOf(declarations, 'view'), ...allOf(declarations, 'type')];
  // Names are first come, first served. Those of `sys` follow only as they are needed.
  const isOwn = ({ name }: Structure): boolean => packageOf(name) === pkg.name;
  const others = structures.filter((found) => !isOwn(found) && packageOf(found.name) !== 'sys');
  for (const structure of [...structures.filter(isOwn), ...others]) writing.nameOf(structure);

  const extensions = extensionsType(writing);
  const schema = schemaTypes(writing);
  return `${[
    `// Generated from the schema of ${app.name} by \`veranda types\`. Do not edit.\nimport type * as veranda from 'veranda';`,
    `/** What \`extensions.ts\` of the package ${pkg.name} must export by default. */\nexport interface Extensions ${extensions}`,
    ...writing.declarations(),
    `/** The forms of each table, view and command argument, by qualified name. */\nexport type Schema = ${schema};`,
  ].join('\n\n')}\n`;
}
