import type { ObjectType, Table } from '../../model/app.js';
import { FIRST_SINGLETON_ID, LAST_SINGLETON_ID } from '../../model/ids.js';
import { followOnce } from './dependencies.js';
import { compact } from './fields.js';
import { addItems, type ItemContext, type Owner, withSystemFields } from './items.js';
import { columnsOf } from './postgres-limits.js';
import { type Entry, entriesOf, type Program } from './program.js';
import { resolveTags } from './resolve.js';
import { Shape } from './shape.js';
import type { TableKinds } from './table-kinds.js';

/** How many fields a table or view may declare. PostgreSQL allows 1,600 columns. */
export const MAX_FIELDS = 1500;

const MAX_SINGLETONS = LAST_SINGLETON_ID - FIRST_SINGLETON_ID + 1;

/** Refuses a table or view that is too wide to store. */
export function checkWidth({ report }: Program, { name, node }: Entry, count: number, hint?: string): void {
  if (count <= MAX_FIELDS) return;
  report.error(node.id, `${name} has ${count} fields; at most ${MAX_FIELDS} are allowed`, hint);
}

function checkTableWidth(program: Program, entry: Entry, { fields }: Shape): void {
  const columns = columnsOf([...fields.values()]).length;
  if (columns > fields.size) checkWidth(program, entry, columns, 'A field with COLLATE NOCASE counts twice.');
  else checkWidth(program, entry, fields.size);
}

function compileStructure(program: Program, kinds: TableKinds, entry: Owner, shape: Shape): Table | ObjectType {
  const common = {
    name: entry.name,
    description: entry.node.description,
    fields: withSystemFields(entry, kinds, shape),
    containers: shape.containers,
    checks: [...shape.checks],
  };
  if (entry.kind === 'type') return { kind: 'type', ...common, tags: [] };
  checkTableWidth(program, entry, shape);
  // A table without a kind has been reported, and is compiled only so that what names it can be checked.
  const { family = 'C', nested = false, singleton = false } = kinds.get(entry) ?? {};
  return {
    kind: 'table',
    ...common,
    tags: resolveTags(program, entry.scope, entry.node.tags),
    family,
    nested,
    singleton,
    abstract: entry.node.abstract,
    uniques: shape.uniques(),
    indexes: [...shape.indexes.values()],
    search: shape.search,
  };
}

/** Compiles all tables and types. */
export function compileStructures(program: Program, kinds: TableKinds): void {
  const { report } = program;
  const shapeOf: ItemContext['shapeOf'] = followOnce(report, 'includes', (owner: Owner) => {
    const shape = new Shape(owner.name, report);
    const kind = kinds.get(owner);
    const baseName = owner.kind === 'table' ? owner.node.base : undefined;
    if (baseName && kind?.base) shape.include(shapeOf(kind.base, baseName), baseName);
    else if (baseName && !kind) shape.incomplete = true;
    addItems({ program, kinds, owner, shape, inherited: new Set(shape.names), shapeOf });
    return shape;
  });
  let singletons = 0;
  for (const entry of entriesOf(program, 'table', 'type')) {
    const shape = shapeOf(entry, entry.node.id) as Shape;
    const structure = compact(compileStructure(program, kinds, entry, shape));
    program.declarations.set(entry, structure);
    if (shape.damaged) program.damaged.add(entry);
    if (
      structure.kind === 'table' &&
      structure.singleton &&
      !structure.abstract &&
      ++singletons === MAX_SINGLETONS + 1
    ) {
      const hint = 'The descriptor of every workspace type is one too.';
      report.error(entry.node.id, `An app has at most ${MAX_SINGLETONS} singletons`, hint);
    }
  }
}
