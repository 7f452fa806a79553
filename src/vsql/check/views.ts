import type { Field, View } from '../../model/app.js';
import { fieldTypes } from '../../model/field-types/table.js';
import { objectSystemFields } from '../../model/system-fields.js';
import { explainDataType } from '../syntax/data-types.js';
import { type FieldNode, type KeyNode, spell, type TypeNode } from '../syntax/tree.js';
import { asDataType, compact, compileField, MAX_LENGTH, resolveTargets } from './fields.js';
import { SYS } from './packages.js';
import type { Entry, Program } from './program.js';
import { peekEntry, resolve, resolveTags, unknownField } from './resolve.js';
import { checkWidth } from './structures.js';
import type { TableKinds } from './table-kinds.js';

const KEY_EXAMPLE = 'Write PRIMARY KEY ((PartitionField), ClusteringField).';

function isRecord(type: TypeNode): boolean {
  return type.kind === 'named' && spell(type.name) === 'record';
}

function viewField(program: Program, kinds: TableKinds, entry: Entry<'view'>, node: FieldNode): Field | undefined {
  const { report } = program;
  const type = asDataType(node.type);
  if (type.kind !== 'named') {
    const targets = type.kind === 'ref' ? resolveTargets(program, kinds, entry, type.targets) : [];
    const names = targets.map(({ name }) => name);
    return compileField(report, entry, node, type, names);
  }
  if (!isRecord(type) || type.list) {
    const { message = `Unknown data type ${spell(type.name)}`, hint = 'A view holds only data types and refs.' } =
      explainDataType(type.name.text) ?? {};
    return report.error(type.name, message, hint);
  }
  if (entry.scope.package.name !== SYS) {
    return report.error(type.name, 'Only a view of the sys package can hold a record', 'Use a ref.');
  }
  // A whole record is held as JSON text.
  return compact<Field>({ name: node.id.text, type: 'varchar', description: node.description, maxLength: MAX_LENGTH });
}

function checkKey(program: Program, view: Entry<'view'>, key: KeyNode, nodes: ReadonlyMap<string, FieldNode>): void {
  const { report } = program;
  if (key.partition.length === 0) report.error(key.at, 'The partition key is empty', KEY_EXAMPLE);
  else if (key.clustering.length === 0) report.error(key.at, 'The primary key has no clustering column', KEY_EXAMPLE);
  const listed = new Set<string>();
  for (const word of [...key.partition, ...key.clustering]) {
    const written = nodes.get(word.text)?.type;
    const type = written && asDataType(written);
    if (listed.has(word.text)) report.error(word, `${word.text} is listed twice in the primary key`);
    else if (!type) {
      const { message, hint } = unknownField(program, view.name, word.text, nodes.keys());
      report.missing(word.text, word, message, hint);
    } else if (isRecord(type)) report.error(word, `The record field ${word.text} cannot be part of a key`);
    else if (type.list || (type.kind === 'data' && fieldTypes[type.type].inViewKey === 'never')) {
      report.error(word, `The ${type.list ? 'list' : 'json'} field ${word.text} cannot be part of a key`);
    } else if (type.kind === 'data' && fieldTypes[type.type].inViewKey === 'last' && word !== key.clustering.at(-1)) {
      const hint = 'Move it to the end of the key, or use a number in its place.';
      report.error(word, `The ${type.type} field ${word.text} can only be the last clustering column`, hint);
    }
    listed.add(word.text);
  }
}

function resolveProducer(program: Program, view: Entry<'view'>, written: (producer: Entry) => Set<Entry>): string {
  const { producer: name, id } = view.node;
  const producer = resolve(program, view.scope, name, 'projector', 'job');
  if (producer && !written(producer).has(view)) {
    const message = `The ${producer.kind} ${producer.name} does not declare that it writes ${id.text}`;
    program.report.missing(id.text, name, message, `Add INTENTS(sys.View(${id.text})) to it.`);
  }
  return producer?.name ?? '';
}

/** Gives a function that compiles one view. */
export function viewCompiler(program: Program, kinds: TableKinds): (entry: Entry<'view'>) => View {
  const { report } = program;
  const intents = new Map<Entry, Set<Entry>>();
  const written = (producer: Entry): Set<Entry> => {
    const { node, scope } = producer;
    const names = intents.has(producer) || !('intents' in node) ? [] : node.intents.flatMap((use) => use.entities);
    const found = intents.get(producer) ?? new Set(names.flatMap((name) => peekEntry(program, scope, name) ?? []));
    intents.set(producer, found);
    return found;
  };
  return (entry) => {
    const { node, scope } = entry;
    const [key, ...extraKeys] = node.items.filter((item) => item.kind === 'key');
    const partitionKey = key?.partition.map(({ text }) => text) ?? [];
    const clusteringColumns = key?.clustering.map(({ text }) => text) ?? [];
    const inKey = new Set([...partitionKey, ...clusteringColumns]);
    const nodes = new Map<string, FieldNode>();
    const fields = new Map(objectSystemFields.map((field) => [field.name, field]));
    for (const item of node.items.filter((found) => found.kind === 'field')) {
      if (nodes.has(item.id.text)) report.error(item.id, `${item.id.text} is declared twice in ${entry.name}`);
      else nodes.set(item.id.text, item);
      const field = viewField(program, kinds, entry, item);
      if (field) fields.set(field.name, inKey.has(field.name) ? { ...field, notNull: true } : field);
      else program.damaged.add(entry);
    }
    checkWidth(program, entry, nodes.size);
    if (key) checkKey(program, entry, key, nodes);
    else report.missing('PRIMARY', node.id, `The view ${node.id.text} has no PRIMARY KEY`, KEY_EXAMPLE);
    for (const { at } of extraKeys) report.error(at, 'A view has only one PRIMARY KEY');
    return compact({
      kind: 'view',
      name: entry.name,
      description: node.description,
      tags: resolveTags(program, scope, node.tags),
      fields,
      containers: new Map(),
      checks: [],
      partitionKey,
      clusteringColumns,
      producer: resolveProducer(program, entry, written),
    });
  };
}
