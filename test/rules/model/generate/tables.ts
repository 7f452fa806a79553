/** Random tables with their stored fields, refs and containers, and a view that copies one of them. */
import { COMPARABLE, ofType, TYPES } from './types.js';

const SYSTEM_FIELDS = [
  { name: 'sys.ID', type: 'id', isSystem: true },
  { name: 'sys.IsActive', type: 'bool', isSystem: true },
];

function storedField(random, type) {
  const field = { name: TYPES[type].name, type, isRequired: random.chance(0.25) };
  if (!random.chance(0.2)) return field;
  if (['user', 'date', 'timestamp'].includes(type)) return { ...field, isServerSet: true };
  return { ...field, default: random.pick(TYPES[type].values.slice(0, 3)) };
}

function newTable(random, name, parent) {
  const types = Object.keys(TYPES).filter((type) => type === 'user' || random.chance(0.6));
  const stored = types.map((type) => storedField(random, type));
  const table = {
    name,
    parent,
    fields: [...SYSTEM_FIELDS, ...stored],
    links: [],
    grants: [],
    revokes: [],
    search: random.subset(ofType(stored, ['text', 'nocase', 'enum', 'list']), 0.8),
    indexed: random.subset(ofType(stored, COMPARABLE), 0.15),
  };
  if (random.chance(0.6)) table.fields.push({ name: 'File', type: 'blob' });
  if (parent) {
    const back = { name: 'sys.ParentID', type: 'ref', targets: [parent], isSystem: true, isRequired: true };
    table.fields.push(back);
    parent.links.push({ name: 'Parts', table, back, isContainer: true });
  }
  return table;
}

function addRef(random, table, targets, isRequired) {
  const back = { name: `To${table.fields.length}`, type: 'ref', targets, isRequired };
  table.fields.push(back);
  if (!random.chance(0.8)) return;
  back.reverse = `${table.name}${back.name}`;
  for (const target of targets) target.links.push({ name: back.reverse, table, back });
}

/** A table comes after its parent, and after the targets of its required refs. */
export function randomTables(random, suffix) {
  const tables = [];
  const add = (letter, parent) => tables[tables.push(newTable(random, letter + suffix, parent)) - 1];
  const [first, second] = [add('A'), add('B')];
  const nested = add('N', random.pick([first, second]));
  if (random.chance(0.4)) add('M', nested);
  add('C').isWDoc = random.chance(0.3);
  const targets = tables.filter(({ isWDoc }) => !isWDoc);
  for (const [index, table] of tables.entries()) {
    if (index > 0) addRef(random, table, [random.pick(tables.slice(0, index))], random.chance(0.3));
    if (random.chance(0.6)) addRef(random, table, [random.pick(targets)], false);
    if (random.chance(0.2)) addRef(random, table, [first, second], false);
  }
  return tables;
}

export function viewOf(source, suffix) {
  const key = [
    { name: 'Part', type: 'int32', isKey: true },
    { name: 'No', type: 'int64', isKey: true },
  ];
  const copied = ofType(source.fields, COMPARABLE).filter(({ isSystem, type }) => !isSystem && type !== 'nocase');
  const fields = [...key, ...copied.map(({ name, type }) => ({ name, type }))];
  return { name: `V${suffix}`, source, fields, links: [], grants: [], revokes: [], search: [] };
}
