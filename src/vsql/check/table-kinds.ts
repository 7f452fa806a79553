import type { Table } from '../../model/app.js';
import { followOnce } from './dependencies.js';
import { type Entry, entriesOf, type Program } from './program.js';
import { resolve } from './resolve.js';

export interface TableKind extends Pick<Table, 'family' | 'nested' | 'singleton'> {
  readonly base?: Entry<'table'>;
}

/** The kind of every table that leads to a root. The others have been reported. */
export type TableKinds = ReadonlyMap<Entry, TableKind>;

const C_SINGLETON: TableKind = { family: 'C', nested: false, singleton: true };

const ROOTS = new Map<string, TableKind>([
  ['sys.CSingleton', C_SINGLETON],
  ['sys.WSingleton', { family: 'W', nested: false, singleton: true }],
  ...(['C', 'W', 'O'] as const).flatMap((family): [string, TableKind][] => [
    [`sys.${family}Doc`, { family, nested: false, singleton: false }],
    [`sys.${family}Record`, { family, nested: true, singleton: false }],
  ]),
]);

/** The name of a kind's root, such as `CDoc`. */
export function rootName({ family, nested, singleton }: TableKind): string {
  if (singleton) return `${family}Singleton`;
  return `${family}${nested ? 'Record' : 'Doc'}`;
}

/** Follows every table's `INHERITS` to its root in `sys`. */
export function findTableKinds(program: Program): TableKinds {
  const { report } = program;
  const kinds = new Map<Entry, TableKind>();
  const kindOf = followOnce(report, 'inherits from', (entry: Entry<'table'>): TableKind | undefined => {
    const { node, scope, parent } = entry;
    const fixed = node.descriptor ? C_SINGLETON : ROOTS.get(entry.name);
    if (fixed) return fixed;
    if (!node.base) {
      const hint = 'Add INHERITS sys.CDoc, or another of sys.WDoc, sys.ODoc, sys.CSingleton and sys.WSingleton.';
      if (!parent) return report.error(node.id, `The table ${node.id.text} does not inherit from a sys table`, hint);
      const family = kinds.get(parent)?.family;
      return family && { family, nested: true, singleton: false };
    }
    const base = resolve(program, scope, node.base, 'table');
    if (base && !base.node.abstract) {
      const hint = `Declare it as ABSTRACT TABLE ${base.node.id.text}, or share its fields through a TYPE.`;
      return report.error(node.base, `The base table ${base.name} is not abstract`, hint);
    }
    const kind = base && kindOf(base, node.base);
    return kind && { ...kind, base };
  });
  for (const entry of entriesOf(program, 'table')) {
    const kind = kindOf(entry);
    if (kind) kinds.set(entry, kind);
  }
  return kinds;
}
