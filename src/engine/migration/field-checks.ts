/** What a changed or new field demands of the stored rows. */

import type { Field, QName, Row, Value } from '../../model/app.js';
import { allowedTargets, isReference } from '../../model/field-types/fields.js';
import { IS_ACTIVE } from '../../model/system-fields.js';
import { checkValue } from '../../model/values.js';
import type { Snapshot } from '../../storage/store.js';
import { WSID } from '../runtime/layout.js';
import type { Runtime } from '../runtime/runtime.js';
import { PROFILE_KINDS } from '../runtime/system-relations.js';
import { requireValues } from '../values/trees.js';
import type { Shape } from './coverage.js';
import type { KeptStructure } from './kept-structure.js';
import type { Mapping } from './mapping.js';
import type { StoredField, StoredSchema } from './stored-schema.js';
import { isShorter, scalarOf, scalarsIn, spellValues, typeText, valuesBeyond } from './value-types.js';

export interface PlanContext {
  readonly runtime: Pick<Runtime, 'app' | 'layout' | 'code'>;
  readonly snapshot: Snapshot;
  readonly before: Shape;
  readonly stored: StoredSchema;
  readonly mapping: Mapping;
}

/** One thing that the change could break. */
export interface RowCheck {
  /** What the schema now demands; the message goes on with the first row that fails. */
  readonly change: string;
  readonly remedy: string;
  /** False, or a thrown refusal, means that the row fails. `row` has the new names. */
  passes(row: Row, stored: Row): boolean | Promise<boolean>;
}

export const FIX_ROWS = 'Change the rows first, while the earlier schema is being served';

export const passesUnlessRefused = (check: () => void): boolean => {
  check();
  return true;
};

/** Such a value has an objection of its own, so the other checks pass over its row. */
export function failsToConvert({ sources, conversions }: KeptStructure, name: string, stored: Row): boolean {
  const conversion = conversions.get(name);
  const value = conversion && stored[(sources.get(name) as StoredField).name];
  return value !== undefined && conversion?.convert(value) === undefined;
}

function valueChecks({ old, now, conversions }: KeptStructure, field: Field, source: StoredField): RowCheck[] {
  const place = `${now.name}.${field.name}`;
  const discard = `discard the values with --drop ${old.name}.${source.name}`;
  const whereSet = (passes: (value: Value) => boolean) => (_row: Row, stored: Row) =>
    stored[source.name] === undefined || passes(stored[source.name] as Value);
  const conversion = conversions.get(field.name);
  if (conversion) {
    const change = `${place} changes from ${typeText(source)} to ${typeText(field)}`;
    if (!conversion.keepsValues && now.key.includes(field.name)) {
      return [{ change: `${change}, and is in the key`, remedy: 'Keep the type', passes: () => false }];
    }
    const fits = (value: Value): boolean => {
      const converted = conversion.convert(value);
      return converted !== undefined && passesUnlessRefused(() => checkValue(field, converted, field.name));
    };
    const offer = conversion.offer && `Use --convert ${old.name}.${source.name}${conversion.offer}. Or: `;
    return [
      {
        change: `${change}, which cannot hold the stored values${offer ? ' with the same meaning' : ''}`,
        remedy: `${offer ?? ''}Keep the type and add another field, or ${discard}`,
        passes: whereSet(fits),
      },
    ];
  }
  const removed = valuesBeyond(source, field);
  if (removed.length > 0) {
    return removed.map((gone) => ({
      change: `${place} no longer has the value ${spellValues([gone])}, which rows hold`,
      remedy: `Keep the value. Or: ${FIX_ROWS}`,
      passes: whereSet((value) => !scalarsIn(source, value).includes(gone)),
    }));
  }
  const [pattern, oldPattern] = [scalarOf(field).pattern, scalarOf(source).pattern];
  if (!isShorter(field, source) && (pattern ?? oldPattern) === oldPattern) return [];
  const passes = whereSet((value) => passesUnlessRefused(() => checkValue(field, value, field.name)));
  return [{ change: `${place} has a new length or pattern`, remedy: `${FIX_ROWS}, or ${discard}`, passes }];
}

/** The new name of the table that holds a stored record. */
async function tableAfter(
  { snapshot, runtime, mapping }: PlanContext,
  row: Row,
  id: Value,
): Promise<QName | undefined> {
  const entry = await snapshot.get(runtime.layout.directory, [row[WSID] as number, id]);
  return entry && mapping.name(entry.table);
}

function referenceChecks(
  context: PlanContext,
  { old, now }: KeptStructure,
  field: Field,
  source: StoredField,
): RowCheck[] {
  if (!isReference(field)) return [];
  const { mapping, stored } = context;
  const allowed = allowedTargets(field);
  const isAllowed = (table: QName | undefined): boolean => table !== undefined && (allowed?.includes(table) ?? true);
  const possible = allowedTargets(source) ?? stored.structures.map(({ name }) => name);
  if (source.type === field.type && possible.map(mapping.name).every(isAllowed)) return [];
  return [
    {
      change: `${now.name}.${field.name} would refer to records that are dropped, or that it no longer allows`,
      remedy: `${FIX_ROWS}, or discard the values with --drop ${old.name}.${source.name}`,
      passes: async (row) => !row[field.name] || isAllowed(await tableAfter(context, row, row[field.name] as Value)),
    },
  ];
}

/** Like a written user, a number that becomes one must be that of a profile. */
function userChecks({ snapshot, runtime }: PlanContext, kept: KeptStructure, field: Field): RowCheck[] {
  if (scalarOf(field).type !== 'user' || !kept.conversions.has(field.name)) return [];
  return [
    {
      change: `${kept.now.name}.${field.name} becomes a user, and has values that are not the profileWSID of one`,
      remedy: FIX_ROWS,
      async passes(row) {
        const value = row[field.name];
        for (const wsid of value === undefined ? [] : scalarsIn(field, value)) {
          if (wsid === 0) continue;
          const workspace = await snapshot.get(runtime.layout.workspaces, [wsid]);
          if (!PROFILE_KINDS.includes(workspace?.kind)) return false;
        }
        return true;
      },
    },
  ];
}

/** A ref with `ON DELETE` takes no inactive target. */
function deleteActionChecks(context: PlanContext, { now, sources }: KeptStructure, field: Field): RowCheck[] {
  const source = sources.get(field.name);
  if (!field.onDelete || source?.onDelete || (!source && field.default === undefined)) return [];
  const { snapshot, runtime, before } = context;
  return [
    {
      change: `${now.name}.${field.name} gets ON DELETE ${field.onDelete}, and active records refer to inactive ones`,
      remedy: 'Deactivate those records or change their refs first, while the earlier schema is being served',
      async passes(row) {
        if (row[IS_ACTIVE] === false || !row[field.name]) return true;
        const key = [row[WSID] as number, row[field.name] as Value];
        const entry = await snapshot.get(runtime.layout.directory, key);
        const relation = before.relations.find(({ name }) => name === entry?.table);
        return !relation || (await snapshot.get(relation, key))?.[IS_ACTIVE] !== false;
      },
    },
  ];
}

/** The server cannot know who wrote the earlier rows, or when. */
function describeRequired(place: string, { serverDefault }: Field): Pick<RowCheck, 'change' | 'remedy'> {
  if (serverDefault) {
    return {
      change: `${place} becomes NOT NULL, and DEFAULT ${serverDefault} does not fill the stored rows without a value`,
      remedy: `Add it with DEFAULT ${serverDefault} and without NOT NULL, fill the earlier rows with a system token, and make it NOT NULL then`,
    };
  }
  return {
    change: `${place} becomes NOT NULL, and has no DEFAULT for the rows without a value`,
    remedy: 'Give it a DEFAULT; or add it as optional, fill it, and make it NOT NULL then',
  };
}

export function fieldChecks(context: PlanContext, kept: KeptStructure, field: Field): RowCheck[] {
  const source = kept.sources.get(field.name);
  const checks = source ? valueChecks(kept, field, source) : [];
  if (source && kept.structure.kind === 'table') checks.push(...referenceChecks(context, kept, field, source));
  if (kept.structure.kind === 'table')
    checks.push(...userChecks(context, kept, field), ...deleteActionChecks(context, kept, field));
  if (field.notNull && !source?.notNull) {
    checks.push({
      ...describeRequired(`${kept.now.name}.${field.name}`, field),
      passes: (row, stored) =>
        failsToConvert(kept, field.name, stored) || passesUnlessRefused(() => requireValues([field], row, '')),
    });
  }
  return checks;
}
