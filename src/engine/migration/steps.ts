/** Says in words what a schema change does. */
import type { App } from '../../model/app.js';
import { allOf, packageOf } from '../../model/names.js';
import { isSystemField } from '../../model/system-fields.js';
import type { Layout } from '../runtime/layout.js';
import type { KeptStructure } from './kept-structure.js';
import type { Mapping } from './mapping.js';
import type { Migration } from './plan.js';
import { type StoredSchema, viewsWrittenBy } from './stored-schema.js';

const differ = (left: unknown, right: unknown): boolean => JSON.stringify(left) !== JSON.stringify(right);

function structureSteps(
  layout: Layout,
  { old, oldRelation, now, sources, conversions, lost }: KeptStructure,
  mapping: Mapping,
): string[] {
  const steps: string[] = [];
  for (const { name } of old.fields) {
    if (mapping.member(old.name, name) === undefined) steps.push(`DISCARD all values of ${old.name}.${name}`);
  }
  for (const { name } of lost) steps.push(`remove the field ${old.name}.${name}`);
  for (const field of now.fields.filter(({ name }) => !isSystemField(name))) {
    const source = sources.get(field.name);
    const conversion = conversions.get(field.name);
    if (!source) steps.push(`add the field ${now.name}.${field.name}`);
    else if (conversion?.keepsValues === false) {
      const how = conversion.scaling ? `, ${conversion.scaling}` : '';
      steps.push(`convert ${now.name}.${field.name} from ${source.type} to ${field.type}${how}, also in the event log`);
    } else if (differ({ ...source, name: field.name }, field)) steps.push(`change the field ${now.name}.${field.name}`);
  }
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
      ({ old, now }) => `convert ${now[0]}.${now[1]} from ${old[2]} to ${now[2]} in the event log`,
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
