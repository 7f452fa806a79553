/** Finds out whether the stored rows of a table or view are valid under the new schema. */
import type { Field, QName, Row, Table, Value } from '../../model/app.js';
import { isVerandaError } from '../../model/error.js';
import { fieldsIn } from '../../model/expressions.js';
import { allowedTargets, isFloat, isReference } from '../../model/field-types/fields.js';
import { storedFields } from '../../model/stored-fields.js';
import { CONTAINER, ID, IS_ACTIVE, isSystemField, PARENT_ID } from '../../model/system-fields.js';
import { checkValue } from '../../model/values.js';
import type { Snapshot } from '../../storage/store.js';
import { WSID } from '../runtime/layout.js';
import type { Runtime } from '../runtime/runtime.js';
import { runChecks } from '../values/checks.js';
import { requireValues } from '../values/trees.js';
import { claimOf } from '../values/unique-keys.js';
import type { Shape } from './coverage.js';
import { DigestSet } from './digest-set.js';
import { convertRow, isUntouched, type KeptStructure, reclaims } from './kept-structure.js';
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
interface RowCheck {
  /** What the schema now demands; the message goes on with the first row that fails. */
  readonly change: string;
  readonly remedy: string;
  /** False, or a thrown refusal, means that the row fails. `row` has the new names. */
  passes(row: Row, stored: Row): boolean | Promise<boolean>;
}

const PROFILES = ['sys.UserProfile', 'sys.DeviceProfile'];

const FIX_ROWS = 'Change the rows first, while the earlier schema is being served';

const passesUnlessRefused = (check: () => void): boolean => {
  check();
  return true;
};

/** Such a value has an objection of its own, so the other checks pass over its row. */
function failsToConvert({ sources, conversions }: KeptStructure, name: string, stored: Row): boolean {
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
          if (!PROFILES.includes(workspace?.kind ?? '')) return false;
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

function fieldChecks(context: PlanContext, kept: KeptStructure, field: Field): RowCheck[] {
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

/** An unchanged `CHECK` can fail too, once a field of it gets a default, another type or other values. */
function constraintChecks({ runtime }: PlanContext, kept: KeptStructure): RowCheck[] {
  const { old, now, structure } = kept;
  return structure.checks.flatMap((check): RowCheck[] => {
    const touched = fieldsIn(check.expression).filter((name) => !isSystemField(name) && !isUntouched(kept, name));
    const isNew = !old.checks.includes(check.text);
    if (!isNew && touched.length === 0) return [];
    const isStranded = (stored: Row): boolean => touched.some((name) => failsToConvert(kept, name, stored));
    return [
      {
        change: `${now.name} ${isNew ? 'gets' : 'would no longer meet'} CHECK (${check.text})`,
        remedy: FIX_ROWS,
        passes: (row, stored) =>
          isStranded(stored) ||
          passesUnlessRefused(() => runChecks({ ...structure, checks: [check] }, row, runtime.code.functions)),
      },
    ];
  });
}

function uniqueChecks(kept: KeptStructure, table: Table): RowCheck[] {
  return table.uniques.map((unique) => {
    const { fields, nullsDistinct } = unique;
    const how = fields.some((name) => table.fields.get(name)?.nocase) ? ', apart from case and accents' : '';
    let seen = new DigestSet();
    let wsid: Value | undefined;
    return {
      change: `${table.name} ${how && kept.old.uniques.some((old) => old.join() === fields.join()) ? 'has' : 'gets'} UNIQUE${nullsDistinct ? ' NULLS DISTINCT' : ''} (${fields.join(', ')}), and active records share these values${how}`,
      remedy: 'Change or deactivate the duplicates first, while the earlier schema is being served',
      passes(row, stored) {
        if (fields.some((name) => failsToConvert(kept, name, stored))) return true;
        // Rows come workspace by workspace.
        if (row[WSID] !== wsid) seen = new DigestSet();
        wsid = row[WSID];
        const claim = claimOf(0, table, unique, row);
        return !claim || seen.add(claim[2]);
      },
    };
  });
}

/** A nested record needs its parent, and a container there. */
function parentChecks(context: PlanContext, { old, now }: KeptStructure): RowCheck[] {
  const { stored, mapping, runtime, snapshot } = context;
  const livesOn = (parent: QName, container: string): boolean => {
    const table = runtime.app.declarations.get(mapping.name(parent) ?? '');
    return table?.kind === 'table' && table.containers.get(mapping.member(parent, container) ?? '')?.of === now.name;
  };
  return stored.structures.flatMap((parent) =>
    parent.containers
      .filter(([name, of]) => of === old.name && !livesOn(parent.name, name))
      .map(([name]) => ({
        change: `The container ${parent.name}.${name} is gone, and holds records of ${old.name}`,
        remedy: `If it has a new name, use --rename ${parent.name}.${name}=NewName; to discard the whole table, --drop ${old.name}`,
        passes: async (row: Row) =>
          row[CONTAINER] !== name ||
          (await snapshot.get(runtime.layout.directory, [row[WSID] as number, row[PARENT_ID] as number]))?.table !==
            parent.name,
      })),
  );
}

function structureChecks(context: PlanContext, kept: KeptStructure): RowCheck[] {
  const { old, now, structure, sources, lost } = kept;
  const { mapping, runtime, snapshot } = context;
  const discard = `discard the rows with --drop ${old.name}`;
  const isStoredAlike = (name: string): boolean => {
    const [source, field] = [sources.get(name), structure.fields.get(name) as Field];
    return source !== undefined && isFloat(source) === isFloat(field);
  };
  const hasSameKey =
    now.key.length === old.key.length &&
    now.key.every((name, index) => sources.get(name)?.name === old.key[index] && isStoredAlike(name));
  if (old.form !== now.form || !hasSameKey) {
    const change = old.form === now.form ? 'gets another key' : `changes from ${old.form} to ${now.form}`;
    return [
      {
        change: `${now.name} ${change}, and has rows`,
        remedy: `Keep it as it was, or ${discard}`,
        passes: () => false,
      },
    ];
  }

  const isComputed = (name: string): boolean => structure.fields.has(mapping.member(old.name, name) ?? '');
  const checks: RowCheck[] = lost.map(({ name }) => ({
    change: `${old.name}.${name} ${isComputed(name) ? 'becomes computed' : 'is no longer declared'}, and has values`,
    remedy: `If it has a new name, use --rename ${old.name}.${name}=NewName; to discard the values, --drop ${old.name}.${name}`,
    passes: (_row, stored) => stored[name] === undefined,
  }));
  for (const field of storedFields(structure)) {
    if (!isSystemField(field.name)) checks.push(...fieldChecks(context, kept, field));
  }
  checks.push(...constraintChecks(context, kept));
  // A kind of workspace that is gone altogether has an objection of its own.
  const kinds = [...runtime.app.workspaces.values()].flatMap(({ descriptor }) => descriptor ?? []);
  const isLeft = (kind = ''): boolean => kinds.includes(kind) && !now.homes.includes(kind);
  for (const home of old.homes.filter((descriptor) => isLeft(mapping.name(descriptor)))) {
    checks.push({
      change: `${now.name} leaves the workspaces of the kind ${home}, and has rows there`,
      remedy: `Keep it in that workspace, or ${discard}`,
      passes: async (row) => (await snapshot.get(runtime.layout.workspaces, [row[WSID] as number]))?.kind !== home,
    });
  }
  if (structure.kind === 'table' && reclaims(kept)) checks.push(...uniqueChecks(kept, structure));
  return [...checks, ...parentChecks(context, kept)];
}

/** Points a user to a stored row. */
export function describeRow(stored: Row): string {
  return `${stored[ID] ? `the record ${stored[ID]}` : 'a row'} in the workspace ${stored[WSID]}`;
}

/** Why the stored rows cannot be carried over, each with an example and the way forward. Reads only if it must. */
export async function objectionsTo(context: PlanContext, kept: KeptStructure): Promise<string[]> {
  const checks = new Set(structureChecks(context, kept));
  const objections: string[] = [];
  if (checks.size === 0) return objections;
  const rebuild =
    kept.structure.kind === 'view' && `Refill it from the event log with --rebuild ${kept.now.name}. Or: `;
  for await (const batch of context.snapshot.scan(kept.oldRelation)) {
    for (const stored of batch) {
      const row = convertRow(kept, stored);
      for (const rowCheck of checks) {
        let reason = '';
        try {
          if (await rowCheck.passes(row, stored)) continue;
        } catch (error) {
          if (!isVerandaError(error) || (error.status >= 500 && error.status !== 501)) throw error;
          reason = `: ${error.message}`;
        }
        objections.push(`${rowCheck.change} (${describeRow(stored)}${reason}). ${rebuild || ''}${rowCheck.remedy}.`);
        checks.delete(rowCheck);
      }
    }
    if (checks.size === 0) break;
  }
  return objections;
}
