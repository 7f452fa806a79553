/** States what `ON DELETE` does when a record is deactivated. */
import { referrersOf } from '../../engine/writes/delete-actions.js';
import type { Field, Table } from '../../model/app.js';
import type { Audience } from './rights.js';
import { type Statement, saying } from './rules.js';

type Action = NonNullable<Field['onDelete']>;

interface Referrer {
  readonly table: Table;
  readonly field: Field;
}

/** The refs that act when a record of this table goes, or one that goes with it. */
function actingRefs({ workspace }: Audience, deactivated: Table): Referrer[] {
  const gone = new Set([deactivated]);
  const found = new Map<string, Referrer>();
  // A Set's iterator also visits what is added on the way.
  for (const target of gone) {
    for (const [table, field] of referrersOf(workspace, target)) {
      found.set(`${table.name}.${field.name}`, { table, field });
      if (field.onDelete === 'CASCADE') gone.add(table);
    }
  }
  return [...found.values()];
}

const CONSEQUENCES: Readonly<Record<Action, (refs: string) => string>> = {
  CASCADE: (refs) => `Deactivating a record also deactivates those that refer to it, through ${refs}.`,
  'SET NULL': (refs) => `Deactivating a record unsets what refers to it, in ${refs}.`,
  RESTRICT: (refs) =>
    `Deactivating is refused with 409 \`still_referenced\` while an active record refers to one that would go, through ${refs}.`,
};

/** Fields that the role cannot read go unnamed. */
export function deletionEffects(audience: Audience, deactivated: Table): Statement {
  if (!audience.access.allowed('DEACTIVATE', deactivated.name)) return saying();
  const referrers = actingRefs(audience, deactivated);
  const nameOf = ({ table, field }: Referrer): string =>
    audience.access.allowed('SELECT', table.name)?.has(field.name)
      ? `\`${field.name}\` of \`${table.name}\``
      : 'a field that this role cannot read';
  return saying(
    ...Object.entries(CONSEQUENCES).flatMap(([action, sentence]) => {
      const names = new Set(referrers.filter(({ field }) => field.onDelete === action).map(nameOf));
      return names.size > 0 ? [sentence([...names].join(' or '))] : [];
    }),
  );
}

const NOTES: Readonly<Record<Action, string>> = {
  CASCADE: 'This record is deactivated with it.',
  'SET NULL': 'The field is unset when it is deactivated.',
  RESTRICT: 'It cannot be deactivated while this record is active.',
};

export function deletionNote({ onDelete }: Field): string | undefined {
  return onDelete && `The target must be active. ${NOTES[onDelete]}`;
}
