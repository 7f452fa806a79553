/** Says in words what a schema change does. */
import type { App } from '../../model/app.js';
import { allOf, packageOf } from '../../model/names.js';
import { isSystemField } from '../../model/system-fields.js';
import type { Layout } from '../runtime/layout.js';
import type { Conversion } from './conversions.js';
import { reindexesWords } from './derived.js';
import type { KeptStructure } from './kept-structure.js';
import { describeChange } from './logged-arguments.js';
import type { Mapping } from './mapping.js';
import type { Migration } from './plan.js';
import { type StoredField, type StoredSchema, type StoredStructure, viewsWrittenBy } from './stored-schema.js';
import { scalarOf, spellValues, typeText, valuesBeyond } from './value-types.js';

const differ = (left: unknown, right: unknown): boolean => JSON.stringify(left) !== JSON.stringify(right);

/** What a field may gain or lose, as a schema has it. */
function clausesOf({ nocase, serverDefault, stampsUpdates, onDelete }: StoredField): string[] {
  return [
    nocase && 'COLLATE NOCASE',
    serverDefault && `DEFAULT ${serverDefault}`,
    stampsUpdates && 'ON UPDATE NOW',
    onDelete && `ON DELETE ${onDelete}`,
  ].filter((clause) => typeof clause === 'string');
}

function gainsAndLosses(old: readonly string[], now: readonly string[], place: string): string[] {
  return [
    ...old.filter((part) => !now.includes(part)).map((part) => `remove ${part} from ${place}`),
    ...now.filter((part) => !old.includes(part)).map((part) => `add ${part} to ${place}`),
  ];
}

function fieldSteps(place: string, source: StoredField, field: StoredField, conversion?: Conversion): string[] {
  const steps = gainsAndLosses(clausesOf(source), clausesOf(field), place);
  if (conversion?.keepsValues === false) {
    const how = conversion.scaling ? `, ${conversion.scaling}` : '';
    return [`convert ${place} from ${typeText(source)} to ${typeText(field)}${how}, also in the event log`, ...steps];
  }
  if (conversion) return [`change the field ${place}`, ...steps];
  const [removed, added] = [valuesBeyond(source, field), valuesBeyond(field, source)];
  if (removed.length > 0) steps.push(`remove ${spellValues(removed)} from the values of ${place}`);
  if (added.length > 0) steps.push(`add ${spellValues(added)} to the values of ${place}`);
  const rest = (of: StoredField): unknown => [of.notNull, of.targets, scalarOf(of).maxLength, scalarOf(of).pattern];
  return differ(rest(source), rest(field)) ? [`change the field ${place}`, ...steps] : steps;
}

function tableClauses({ uniques, nullsDistinct = [], triggers }: StoredStructure): string[] {
  return [
    ...nullsDistinct.map((position) => `UNIQUE NULLS DISTINCT (${uniques[position]?.join(', ')})`),
    ...Object.entries(triggers ?? {}).flatMap(([operation, names]) =>
      names.map((name) => `TRIGGER ${name} BEFORE ${operation}`),
    ),
  ];
}

function searchSteps(kept: KeptStructure): string[] {
  const { old, now } = kept;
  if (reindexesWords(kept)) return [`index the words of every ${now.name} for SEARCH (${now.search?.join(', ')})`];
  return old.search && !now.search ? [`remove SEARCH from ${now.name}`] : [];
}

function structureSteps(layout: Layout, kept: KeptStructure, mapping: Mapping): string[] {
  const { old, oldRelation, now, sources, conversions, lost } = kept;
  const steps: string[] = [];
  for (const { name } of old.fields) {
    if (mapping.member(old.name, name) === undefined) steps.push(`DISCARD all values of ${old.name}.${name}`);
  }
  for (const { name } of lost) steps.push(`remove the field ${old.name}.${name}`);
  for (const field of now.fields.filter(({ name }) => !isSystemField(name))) {
    const [place, source] = [`${now.name}.${field.name}`, sources.get(field.name)];
    steps.push(
      ...(source ? fieldSteps(place, source, field, conversions.get(field.name)) : [`add the field ${place}`]),
    );
  }
  steps.push(...gainsAndLosses(tableClauses(old), tableClauses(now), now.name), ...searchSteps(kept));
  const parts = {
    containers: differ(old.containers, now.containers),
    uniques: differ(old.uniques, now.uniques),
    checks: differ(old.checks, now.checks),
    indexes: differ(oldRelation.indexes, layout.of(now.name).indexes),
  };
  const changed = Object.entries(parts).flatMap(([part, hasChanged]) => (hasChanged ? [part] : []));
  return changed.length === 0 ? steps : [...steps, `update the ${changed.join(', ')} of ${now.name}`];
}

/** A projector does not go back over the events that it has seen for a view, or a field of one, that is new. */
export function describeWarnings(app: App, { stored, mapping, keptStructures, rebuilt }: Migration): string[] {
  const hasRun = [...stored.liveProjectors, ...stored.asyncProjectors].map(mapping.name);
  const projectors = allOf(app.declarations, 'projector').filter(
    ({ name, sync }) => hasRun.includes(name) || (!sync && stored.formerProjectors?.includes(name)),
  );
  const views = [...new Set(projectors.flatMap(viewsWrittenBy))];
  const oldUnits = [...mapping.converted.keys()].map(
    (field) =>
      `What projectors have computed from ${field} keeps its unit, unless the view is converted or rebuilt too.`,
  );
  const gaps = views
    .filter((view) => !rebuilt.views.has(view) && packageOf(view) !== 'sys')
    .flatMap((view) => {
      const kept = keptStructures.find(({ now }) => now.name === view);
      const added = kept?.now.fields.filter(({ name }) => !isSystemField(name) && !kept.sources.has(name)) ?? [];
      if (kept && added.length === 0) return [];
      const gap = kept
        ? `The stored rows of ${view} have no computed ${added.map(({ name }) => name).join(', ')}`
        : `The view ${view} starts empty`;
      return `${gap}. To take in the earlier events, run "veranda migrate <app> --rebuild ${view}".`;
    });
  return [...gaps, ...oldUnits];
}

export function describeSteps(
  layout: Layout,
  wanted: StoredSchema,
  { stored, mapping, keptStructures, changedArguments, rebuilt }: Migration,
): string[] {
  const steps = [
    ...mapping.renames.map(([from, to]) => `rename ${from} to ${to}`),
    ...keptStructures.flatMap((kept) => structureSteps(layout, kept, mapping)),
    ...changedArguments.map(
      (change) => `convert ${change.now[0]}.${change.now[1]} ${describeChange(change)} in the event log`,
    ),
  ];
  for (const { name } of stored.structures) {
    const now = mapping.name(name);
    if (now === undefined) steps.push(`DISCARD all rows of ${name}`);
    else if (!wanted.structures.some((structure) => structure.name === now)) steps.push(`remove ${name}`);
  }
  for (const { name, form } of wanted.structures) {
    if (rebuilt.views.has(name)) steps.push(`empty the view ${name} and refill it from the event log`);
    else if (!keptStructures.some(({ now }) => now.name === name))
      steps.push(`add the ${form === 'view' ? form : 'table'} ${name}`);
  }
  const wasLive = stored.liveProjectors.map(mapping.name);
  for (const name of wanted.liveProjectors.filter((projector) => !wasLive.includes(projector))) {
    steps.push(`run the projector ${name} over the events that it has not seen`);
  }
  const wasAsync = stored.asyncProjectors.map(mapping.name);
  for (const name of wanted.asyncProjectors.filter((projector) => !wasAsync.includes(projector))) {
    steps.push(`have the projector ${name} go through the events that it has not seen, in the background`);
  }
  return steps.length > 0 ? steps : ['record the new schema; no stored row changes'];
}
