/** The table of a `TRIGGER`. The triggers of projectors are in `triggers.ts`. */
import type { QName } from '../../model/app.js';
import { SYS } from './packages.js';
import type { Entry, Program } from './program.js';
import { type Problem, resolve } from './resolve.js';
import { rootName, type TableKinds } from './table-kinds.js';
import { tableOf } from './tables.js';

function tableProblem(kinds: TableKinds, { scope }: Entry, table: Entry<'table'>): Problem | undefined {
  const kind = kinds.get(table);
  const home = table.scope.workspace;
  if (table.node.abstract) {
    const hint = 'Declare one for each table that inherits it.';
    return { message: `A TRIGGER cannot be on the abstract table ${table.name}`, hint };
  }
  if (kind?.family === 'O') {
    const hint = 'Only C and W tables have triggers. Check an ODoc in its command.';
    return { message: `A TRIGGER cannot be on the ${rootName(kind)} ${table.name}`, hint };
  }
  if (table.scope.package.name === SYS && scope.package.name !== SYS) {
    return { message: `A TRIGGER cannot be on the built-in table ${table.name}` };
  }
  if (!home || !scope.workspace || home === scope.workspace) return undefined;
  return {
    message: `A TRIGGER must be in the workspace of its table, which is ${home.entry.name}`,
    hint: `It runs wherever the table is. Move it there, or into ALTER WORKSPACE ${home.entry.name} ( … ).`,
  };
}

/** Adds a trigger to those of its table, and gives the table's name. */
export function attachTrigger(program: Program, kinds: TableKinds, trigger: Entry<'trigger'>): QName | undefined {
  const { node, scope } = trigger;
  const entry = resolve(program, scope, node.table, 'table');
  if (!entry) return undefined;
  const problem = tableProblem(kinds, trigger, entry);
  if (problem) return program.report.error(node.table, problem.message, problem.hint);
  const table = tableOf(program, entry);
  const triggers = { INSERT: [], UPDATE: [], ...table.triggers };
  for (const operation of node.operations) triggers[operation] = [...triggers[operation], trigger.name];
  program.declarations.set(entry, { ...table, triggers });
  return entry.name;
}
