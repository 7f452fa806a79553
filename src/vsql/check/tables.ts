/** The compiled tables and views by name, for the steps that look from one to another. */
import type { QName, Table, View } from '../../model/app.js';
import { type Entry, entriesOf, type Program } from './program.js';

export type Stored = Entry<'table' | 'view'>;

export interface Tables {
  readonly program: Program;
  entryOf(name: QName): Stored;
  /** As far as it has been compiled. */
  structureOf(entry: Stored): Table | View;
  /** The concrete tables of the whole app that have a container of this one. */
  holdersOf(name: QName): readonly QName[];
}

export function tableOf({ declarations }: Program, entry: Entry<'table'>): Table {
  return declarations.get(entry) as Table;
}

/** Call it when all tables and views have their fields. */
export function indexTables(program: Program): Tables {
  const entries = new Map<QName, Stored>();
  const holders = new Map<QName, QName[]>();
  for (const entry of entriesOf(program, 'table', 'view')) {
    if (entries.has(entry.name)) continue;
    entries.set(entry.name, entry);
    if (entry.kind === 'view' || entry.node.abstract) continue;
    for (const { of } of tableOf(program, entry).containers.values()) {
      const found = holders.get(of) ?? [];
      holders.set(of, found);
      if (found.at(-1) !== entry.name) found.push(entry.name);
    }
  }
  return {
    program,
    entryOf: (name) => entries.get(name) as Stored,
    structureOf: (entry) => program.declarations.get(entry) as Table | View,
    holdersOf: (name) => holders.get(name) ?? [],
  };
}
