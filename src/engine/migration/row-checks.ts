/** Finds out whether the stored rows of a table or view are valid under the new schema. */
import type { Field, QName, Row, Table, Value } from '../../model/app.js';
import { isVerandaError } from '../../model/error.js';
import { fieldsIn } from '../../model/expressions.js';
import { isFloat } from '../../model/field-types/fields.js';
import { storedFields } from '../../model/stored-fields.js';
import { CONTAINER, ID, isSystemField, PARENT_ID } from '../../model/system-fields.js';
import { WSID } from '../runtime/layout.js';
import { runChecks } from '../values/checks.js';
import { claimOf } from '../values/unique-keys.js';
import { DigestSet } from './digest-set.js';
import {
  FIX_ROWS,
  failsToConvert,
  fieldChecks,
  type PlanContext,
  passesUnlessRefused,
  type RowCheck,
} from './field-checks.js';
import { convertRow, isUntouched, type KeptStructure, reclaims } from './kept-structure.js';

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
