/**
 * The engine writes a condition out in SQL: a computed field as its value, `VISIBLE` as the SELECT rules of its target,
 * and a nested table with those of its holders. This refuses what would then have no end, or be too large.
 */
import type { Expression, Formula, QName, Step, WorkspaceType } from '../../model/app.js';
import { linkNamed } from '../../model/links.js';
import { concreteTables } from '../../model/names.js';
import type { Place } from '../diagnostics.js';
import { MAX_RULE_DEPTH } from './condition/paths.js';
import { MAX_RULE_TERMS } from './conditions.js';
import type { Tables } from './tables.js';

const SIZE_HINT =
  'Computed fields count with their values, and VISIBLE and holders with the SELECT rules of all roles.';

/** What decides whether a row is seen, over all roles. */
interface Visibility {
  /** For each table or view, its conditions of SELECT by their text. */
  readonly conditions: ReadonlyMap<QName, ReadonlyMap<string, Formula>>;
  /** For each table below one with such a condition, the tables that hold it. */
  readonly holders: ReadonlyMap<QName, readonly QName[]>;
}

/** Something that is being written out. */
interface Part {
  readonly label: string;
  readonly formula?: Formula;
}

class Overgrown extends Error {
  constructor(readonly reason: 'terms' | 'depth' | readonly Part[]) {
    super();
  }
}

function findVisibility(tables: Tables, workspace: WorkspaceType): Visibility {
  const conditions = new Map<QName, Map<string, Formula>>();
  for (const { where, operations, resources } of workspace.rules) {
    if (!where || !operations.has('SELECT')) continue;
    for (const name of resources) {
      if (workspace.members.has(name)) conditions.set(name, (conditions.get(name) ?? new Map()).set(where.text, where));
    }
  }
  const holders = new Map<QName, QName[]>();
  const limited = new Set(conditions.keys());
  for (const name of limited) {
    for (const { of } of tables.structureOf(tables.entryOf(name)).containers.values()) {
      if (holders.has(of)) continue;
      limited.add(of);
      holders.set(
        of,
        tables.holdersOf(of).filter((holder) => workspace.members.has(holder)),
      );
    }
  }
  return { conditions, holders };
}

/** One walk. It ends at the first term too many, so no schema makes it long. */
class Expansion {
  #terms = 0;
  #deepest = 0;
  readonly #open: Part[] = [];

  constructor(
    private readonly tables: Tables,
    private readonly visibility: Visibility,
  ) {}

  /** A circle is also too deep, and is the better thing to name, so depth is judged last. */
  run(walk: (expansion: Expansion) => void): Overgrown['reason'] | undefined {
    try {
      walk(this);
      return this.#deepest > MAX_RULE_DEPTH ? 'depth' : undefined;
    } catch (error) {
      if (error instanceof Overgrown) return error.reason;
      throw error;
    }
  }

  field(table: QName, name: string, depth: number): void {
    const formula = this.#structure(table).fields.get(name)?.computed;
    if (formula)
      this.#within({ label: `${table}.${name}`, formula }, () => this.expression(table, formula.expression, depth));
  }

  holders(table: QName, depth: number): void {
    for (const holder of this.visibility.holders.get(table) ?? []) {
      this.#within({ label: `the holder of ${table}` }, () => this.#visible(holder, depth + 1));
    }
  }

  expression(table: QName, expression: Expression, depth: number): void {
    this.#count(depth);
    if ('steps' in expression) this.#reach(table, expression, depth + expression.steps.length);
    else if (expression.kind === 'field') this.field(table, expression.name, depth);
    else if (expression.kind === 'binary') {
      this.expression(table, expression.left, depth);
      this.expression(table, expression.right, depth);
    } else if ('operand' in expression) {
      this.expression(table, expression.operand, depth);
      if (expression.kind === 'in') for (const element of expression.list) this.expression(table, element, depth);
    }
  }

  #reach(from: QName, expression: Extract<Expression, { steps: readonly Step[] }>, depth: number): void {
    const table = expression.steps.at(-1)?.table ?? from;
    this.#deepest = Math.max(this.#deepest, expression.kind === 'path' ? depth : depth + 1);
    if (expression.kind === 'path') this.field(table, expression.name, depth);
    else if (expression.kind === 'visible') for (const target of expression.tables) this.#visible(target, depth + 1);
    else {
      const linked = linkNamed(this.#structure(table), expression.link)?.of as QName;
      if (expression.field) this.field(linked, expression.field, depth + 1);
      if (expression.where) this.expression(linked, expression.where, depth + 1);
    }
  }

  #visible(table: QName, depth: number): void {
    this.#count(depth);
    for (const formula of this.visibility.conditions.get(table)?.values() ?? []) {
      this.#within({ label: `SELECT on ${table}`, formula }, () => this.expression(table, formula.expression, depth));
    }
    this.holders(table, depth);
  }

  #within(part: Part, walk: () => void): void {
    const start = this.#open.findIndex(({ label }) => label === part.label);
    if (start >= 0) throw new Overgrown(this.#open.slice(start));
    this.#open.push(part);
    walk();
    this.#open.pop();
  }

  #count(depth: number): void {
    this.#deepest = Math.max(this.#deepest, depth);
    if (++this.#terms > MAX_RULE_TERMS) throw new Overgrown('terms');
  }

  #structure(name: QName) {
    return this.tables.structureOf(this.tables.entryOf(name));
  }
}

/** Names a circle the same way from wherever it is entered, so that it is reported once. */
function reportCircle({ program }: Tables, circle: readonly Part[], fallback: Place): void {
  const rank = ({ label, formula }: Part): string => `${formula ? 0 : 1}${label}`;
  const first = circle.reduce((best, part) => (rank(part) < rank(best) ? part : best));
  const start = circle.indexOf(first);
  const labels = [...circle.slice(start), ...circle.slice(0, start + 1)].map(({ label }) => label);
  const at = first.formula && program.conditionPlaces.get(first.formula);
  const message = at
    ? 'This condition depends on itself'
    : 'A table that contains itself cannot have a SELECT with WHERE, or be below one';
  const advice = labels.some((label) => label.startsWith('SELECT '))
    ? ' In place of VISIBLE, name the fields that decide.'
    : '';
  program.report.error(at ?? fallback, message, `The circle is ${labels.join(' → ')}.${advice}`);
}

/** Call it for a program without errors. */
export function checkExpansions(tables: Tables, workspace: WorkspaceType): void {
  const { report, conditionPlaces } = tables.program;
  const visibility = findVisibility(tables, workspace);
  const check = (at: Place, subject: string, walk: (expansion: Expansion) => void): void => {
    const cause = new Expansion(tables, visibility).run(walk);
    if (cause === 'terms') report.error(at, `Written out, ${subject} has more than ${MAX_RULE_TERMS} terms`, SIZE_HINT);
    else if (cause === 'depth') {
      report.error(at, `Written out, ${subject} goes more than ${MAX_RULE_DEPTH} tables deep`, SIZE_HINT);
    } else if (cause) {
      const held = cause.map(({ label }) => label.split(' ').at(-1) as QName).sort()[0] as QName;
      reportCircle(tables, cause, tables.entryOf(held)?.node.id ?? at);
    }
  };
  const checkFormula = (table: QName, formula: Formula | undefined): void => {
    const at = formula && conditionPlaces.get(formula);
    if (at) check(at, 'this condition', (expansion) => expansion.expression(table, formula.expression, 0));
  };
  for (const table of concreteTables(workspace.members)) {
    for (const { computed } of table.fields.values()) checkFormula(table.name, computed);
  }
  for (const { resources, where, check: written } of workspace.rules) {
    const [table] = resources;
    if (table && workspace.members.has(table)) for (const formula of [where, written]) checkFormula(table, formula);
  }
  for (const name of visibility.holders.keys()) {
    const subject = `the condition under which the holders of ${name} are seen`;
    check(tables.entryOf(name).node.id, subject, (expansion) => expansion.holders(name, 0));
  }
}
