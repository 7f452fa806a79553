/** Says in words what a schema change does. */
import { isSystemField } from '../../model/system-fields.js';
import type { Layout } from '../layout.js';
import type { Carry } from './carry.js';
import type { Mapping } from './mapping.js';
import type { Change } from './plan.js';
import type { SchemaRecord } from './record.js';

const differ = (left: unknown, right: unknown): boolean => JSON.stringify(left) !== JSON.stringify(right);

function carrySteps(layout: Layout, { old, oldRelation, now, sources, lost }: Carry, mapping: Mapping): string[] {
  const steps = old.name === now.name ? [] : [`rename ${old.name} to ${now.name}`];
  for (const { name } of old.fields) {
    if (mapping.member(old.name, name) === undefined) steps.push(`DISCARD all values of ${old.name}.${name}`);
  }
  for (const { name } of lost) steps.push(`remove the field ${old.name}.${name}`);
  for (const field of now.fields.filter(({ name }) => !isSystemField(name))) {
    const source = sources.get(field.name);
    if (!source) steps.push(`add the field ${now.name}.${field.name}`);
    else if (source.name !== field.name) steps.push(`rename ${old.name}.${source.name} to ${field.name}`);
    else if (differ(source, field)) steps.push(`change the field ${now.name}.${field.name}`);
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

export function describeSteps(
  layout: Layout,
  wanted: SchemaRecord,
  { stored, mapping, carries, rebuilt }: Change,
): string[] {
  const steps = carries.flatMap((carry) => carrySteps(layout, carry, mapping));
  for (const { name } of stored.structures) {
    const now = mapping.name(name);
    if (now === undefined) steps.push(`DISCARD all rows of ${name}`);
    else if (!wanted.structures.some((structure) => structure.name === now)) steps.push(`remove ${name}`);
  }
  for (const { name, form } of wanted.structures) {
    if (rebuilt.views.has(name)) steps.push(`empty the view ${name} and refill it from the event log`);
    else if (!carries.some(({ now }) => now.name === name))
      steps.push(`add the ${form === 'view' ? form : 'table'} ${name}`);
  }
  const wasLive = stored.liveProjectors.map(mapping.name);
  for (const name of wanted.liveProjectors.filter((projector) => !wasLive.includes(projector))) {
    steps.push(`run the projector ${name} over the events that it has not seen`);
  }
  return steps.length > 0 ? steps : ['record the new schema; no stored row changes'];
}
