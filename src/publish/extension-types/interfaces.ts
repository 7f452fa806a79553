/** The interfaces of an app's tables, views and types, as extensions read and write them. */
import type { App, Field, Package, Structure } from '../../model/app.js';
import { fieldTypes } from '../../model/field-types/table.js';
import { localName, packageOf, structureOf } from '../../model/names.js';
import { isSystemField, QNAME } from '../../model/system-fields.js';
import { pascalCase } from '../document/operation-ids.js';
import { mustBeSent } from '../document/rights.js';
import { block, docComment, literal, type Member } from './source.js';

/** What is read; what is written; and a table's record with its containers, as an argument brings it. */
export type Suffix = '' | 'Input' | 'Tree';

export interface Interfaces {
  /** The name of an interface, which is then declared. */
  nameOf(structure: Structure, suffix?: Suffix): string;
  /** The source of all that were asked for. */
  declarations(): string[];
}

const RESERVED = ['Extensions', 'Schema', 'Uint8Array'];

function readMember(structure: Structure, { name, type, notNull, description }: Field): Member {
  return {
    name,
    type: name === QNAME ? literal(structure.name) : fieldTypes[type].typescript.read,
    optional: !notNull && !isSystemField(name),
    description,
  };
}

function writtenMember(field: Field): Member {
  const { name, type, notNull, description } = field;
  const nullable = notNull || isSystemField(name) ? '' : ' | null';
  return { name, type: fieldTypes[type].typescript.write + nullable, optional: !mustBeSent(field), description };
}

export function createInterfaces(app: App, pkg: Package): Interfaces {
  const wanted = new Map<string, { structure: Structure; suffix: Suffix; name: string }>();
  const taken = new Set(RESERVED);

  function nameOf(structure: Structure, asked: Suffix = ''): string {
    // A type always has its containers.
    const suffix = asked === 'Tree' && (structure.kind !== 'table' || structure.containers.size === 0) ? '' : asked;
    const key = `${structure.name} ${suffix}`;
    const known = wanted.get(key);
    if (known) return known.name;
    const prefix = packageOf(structure.name) === pkg.name ? '' : pascalCase(packageOf(structure.name));
    let name = prefix + pascalCase(localName(structure.name)) + suffix;
    while (taken.has(name)) name += '_';
    taken.add(name);
    wanted.set(key, { structure, suffix, name });
    return name;
  }

  function membersOf(structure: Structure, suffix: Suffix): Member[] {
    const fields = [...structure.fields.values()];
    const hasContainers = suffix !== '' || structure.kind === 'type';
    const containers = [...(hasContainers ? structure.containers.values() : [])].map(
      ({ name, of, min, description }) => {
        const child = nameOf(structureOf(app, of), suffix);
        if (suffix !== 'Input') return { name, type: `${child}[]`, description };
        const single = structure.kind === 'type' ? `${child} | ` : '';
        return { name, type: `${single}readonly ${child}[]`, optional: min === 0, description };
      },
    );
    return suffix === 'Input'
      ? [...fields.filter(({ name }) => name !== QNAME).map(writtenMember), ...containers]
      : [...fields.map((field) => readMember(structure, field)), ...containers];
  }

  function declarations(): string[] {
    const sources: string[] = [];
    // A Map's iterator also visits the interfaces that these members ask for.
    for (const { structure, suffix, name } of wanted.values()) {
      const about = {
        '': structure.description,
        Input: `What is written as a ${structure.name}.`,
        Tree: `A ${structure.name} with its containers.`,
      };
      sources.push(`${docComment(about[suffix])}export interface ${name} ${block(membersOf(structure, suffix))}`);
    }
    return sources;
  }

  return { nameOf, declarations };
}
