/** The log keeps commands' arguments as bare numbers. Under a type with another unit, a replay would misread them. */
import type { ValueType } from '../../model/app.js';
import { type JsonObject, parseExact } from '../../model/json.js';
import { QNAME } from '../../model/system-fields.js';
import { storedValue } from '../../model/values.js';
import type { Snapshot } from '../../storage/store.js';
import type { Layout } from '../runtime/layout.js';
import type { EventBody } from '../values/events.js';
import { type Conversion, conversionOf, isPlain } from './conversions.js';
import type { Mapping } from './mapping.js';
import type { ArgumentField } from './stored-schema.js';
import { typeText } from './value-types.js';

export interface ArgumentChange {
  readonly old: ArgumentField;
  readonly now: ArgumentField;
  readonly conversion: Conversion;
}

const UNMAPPED: Pick<Mapping, 'name' | 'member' | 'converted'> = {
  name: (name) => name,
  member: (_owner, name) => name,
  converted: new Map(),
};

export function argumentType([, , type, form]: ArgumentField): ValueType {
  return form ? { type: form, item: { type } } : { type };
}

/** Completes "changes …". */
export function describeChange({ old, now }: ArgumentChange): string {
  return `from ${typeText(argumentType(old))} to ${typeText(argumentType(now))}`;
}

/** The fields whose unit or meaning differs. */
export function argumentChanges(
  stored: readonly ArgumentField[] = [],
  wanted: readonly ArgumentField[] = [],
  mapping = UNMAPPED,
): ArgumentChange[] {
  const byPath = new Map(wanted.map((field) => [`${field[0]}.${field[1]}`, field]));
  return stored.flatMap((old) => {
    const [owner, name, from] = old;
    const now = byPath.get(`${mapping.name(owner)}.${mapping.member(owner, name)}`);
    if (!now || now[3] !== old[3] || now[2] === from || (isPlain(from) && isPlain(now[2]))) return [];
    const asked = mapping.converted.get(`${owner}.${name}`);
    if (conversionOf({ type: from }, { type: now[2] }, asked).keepsValues && now[2] !== 'timestamp') return [];
    return { old, now, conversion: conversionOf(argumentType(old), argumentType(now), asked) };
  });
}

/** An object of the log, and all that are nested in it. */
export function objectsIn(json: JsonObject): JsonObject[] {
  return [json, ...Object.values(json).flatMap((value) => (Array.isArray(value) ? value.flatMap(objectsIn) : []))];
}

export async function argumentObjections(
  snapshot: Snapshot,
  layout: Layout,
  changes: readonly ArgumentChange[],
): Promise<string[]> {
  const left = new Set(changes);
  const objections: string[] = [];
  for await (const batch of left.size > 0 ? snapshot.scan(layout.events) : []) {
    for (const { body, wsid, offset } of batch) {
      for (const change of left) {
        const { old, now, conversion } = change;
        const [owner, name] = old;
        if (!body.includes(owner)) continue;
        const { args, untyped } = parseExact(body) as EventBody;
        const values = objectsIn(untyped ? {} : (args ?? {}))
          .filter((json) => json[QNAME] === owner)
          .flatMap((json) => storedValue(argumentType(old), json[name]) ?? []);
        if (values.every((value) => conversion.convert(value) !== undefined)) continue;
        left.delete(change);
        objections.push(
          `${now[0]}.${now[1]} changes ${describeChange(change)}, which would give logged arguments another meaning ` +
            `(the event ${offset} in the workspace ${wsid}). ` +
            `${conversion.offer ? `Use --convert ${owner}.${name}${conversion.offer}. Or: ` : ''}Give the field a new name.`,
        );
      }
    }
    if (left.size === 0) break;
  }
  return objections;
}
