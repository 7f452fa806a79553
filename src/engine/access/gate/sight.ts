/** Which rows of a table or view a caller sees, and which fields in each. It is all worked out without reading. */
import type { Grant } from '../../../model/access.js';
import type { Structure, Table, View } from '../../../model/app.js';
import { holdersOf, limitingHolders } from '../../../model/links.js';
import { isSystemField, PARENT_ID } from '../../../model/system-fields.js';
import { allOfThese, anyOfThese, type Condition, NEVER, TRUE } from '../../../storage/select.js';
import type { Scope } from '../../runtime/scope.js';
import { occasionOf } from '../../values/server-values.js';
import { Formulas } from './formulas.js';

/** Some fields that the rows show which meet a condition. */
export interface Showing {
  readonly fields: ReadonlySet<string>;
  readonly when: Condition;
}

export interface Sight {
  /** What a row must meet not to be as good as absent, whatever the caller does with it. */
  readonly presence: Condition | undefined;
  /** What a row must meet to be read. */
  readonly rows: Condition | undefined;
  /** The fields that each such row shows. */
  readonly always: ReadonlySet<string>;
  readonly sometimes: readonly Showing[];
}

interface Worked {
  readonly formulas: Formulas;
  readonly sights: Map<Structure, Sight>;
}

const NO_FIELDS: ReadonlySet<string> = new Set();
/** One request has one `NOW`. */
const worked = new WeakMap<Scope, Worked>();

function workedFor(scope: Scope): Worked {
  let found = worked.get(scope);
  if (!found) {
    const formulas = new Formulas(scope.runtime, occasionOf(scope), (table) => sightOf(scope, table).rows);
    found = { formulas, sights: new Map() };
    worked.set(scope, found);
  }
  return found;
}

export function formulasFor(scope: Scope): Formulas {
  return workedFor(scope).formulas;
}

function parentPresence(scope: Scope, structure: Table | View): Condition[] {
  if (limitingHolders(scope.type, scope.access, structure).length === 0) return [];
  const targets = [...new Set(holdersOf(scope.type, structure).map(([holder]) => holder))].map((holder) => ({
    relation: scope.runtime.layout.of(holder.name),
    operand: TRUE,
    where: sightOf(scope, holder).presence,
  }));
  return [{ kind: 'set', operand: { kind: 'lookup', ref: PARENT_ID, targets, type: 'bool' } }];
}

function conditionalSight(scope: Scope, structure: Table | View): Sight {
  const grants = scope.access.grants('SELECT', structure.name);
  const showings = grants.flatMap(({ fields, where }) =>
    where ? { fields, when: formulasFor(scope).condition(structure, where.expression) } : [],
  );
  const [first] = grants;
  const own = first?.where ? [anyOfThese(...showings.map(({ when }) => when))] : [];
  const parts = [...own, ...parentPresence(scope, structure)];
  const presence = parts.length > 0 ? allOfThese(...parts) : undefined;
  const inAll = (name: string): boolean =>
    isSystemField(name) || (first?.where ? grants : [first as Grant]).every(({ fields }) => fields.has(name));
  const always = new Set([...(scope.access.allowed('SELECT', structure.name) ?? [])].filter(inAll));
  const sometimes = showings.filter(({ fields }) => [...fields].some((name) => !always.has(name)));
  return { presence, rows: first ? presence : NEVER, always, sometimes };
}

export function sightOf(scope: Scope, structure: Table | View): Sight {
  if (!scope.access.hasConditions) {
    const allowed = scope.access.allowed('SELECT', structure.name);
    return { presence: undefined, rows: allowed ? undefined : NEVER, always: allowed ?? NO_FIELDS, sometimes: [] };
  }
  const { sights } = workedFor(scope);
  const sight = sights.get(structure) ?? conditionalSight(scope, structure);
  sights.set(structure, sight);
  return sight;
}

/** What a row that the caller sees must meet to show a field that they may read; `undefined` if all do. */
export function fieldCondition(scope: Scope, structure: Structure, name: string): Condition | undefined {
  if (structure.kind === 'type' || !scope.access.hasConditions) return undefined;
  const { always, sometimes } = sightOf(scope, structure);
  if (always.has(name)) return undefined;
  return anyOfThese(...sometimes.flatMap(({ fields, when }) => (fields.has(name) ? when : [])));
}

/** The fields of a row, given which of `sometimes` it meets. */
export function shownFields({ always, sometimes }: Sight, isMet: (position: number) => unknown): ReadonlySet<string> {
  const more = sometimes.flatMap(({ fields }, at) => (isMet(at) ? [...fields] : []));
  return more.length === 0 ? always : new Set([...always, ...more]);
}
