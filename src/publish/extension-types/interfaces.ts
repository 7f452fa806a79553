/** The interfaces of an app's tables, views and types, as extensions read and write them. */
import type { App, Field, Package, Structure, ValueType } from '../../model/app.js';
import { fieldTypes } from '../../model/field-types/table.js';
import { localName, packageOf, structureOf } from '../../model/names.js';
import { mustBeGiven, storedFields } from '../../model/stored-fields.js';
import { isSystemField, QNAME } from '../../model/system-fields.js';
import { pascalCase } from '../document/operation-ids.js';
import { isFilledByTriggers } from '../document/rights.js';
import { block, docComment, literal, type Member, union } from './source.js';

/**
 * What is read; what is written; a table's record with its containers, as an argument brings it; and a record without
 * its computed fields, as an event has it.
 */
export type Suffix = '' | 'Input' | 'Tree' | 'Stored';

export interface Interfaces {
  /** The name of an interface, which is then declared. */
  nameOf(structure: Structure, suffix?: Suffix): string;
  /** The source of all that were asked for. */
  declarations(): string[];
}

const RESERVED = ['Extensions', 'Schema', 'Uint8Array'];

/** The TypeScript type with which extensions read or write a value. */
export function valueType({ type, values, item }: ValueType, use: 'read' | 'write'): string {
  if (values) return union(values.map(literal));
  if (!item) return fieldTypes[type].typescript[use];
  const ofItem = valueType(item, use);
  return `${use === 'write' ? 'readonly ' : ''}${ofItem.includes('|') ? `(${ofItem})` : ofItem}[]`;
}

function readMember(structure: Structure, field: Field): Member {
  const { name, notNull, computed, description } = field;
  return {
    name,
    type: name === QNAME ? literal(structure.name) : valueType(field, 'read'),
    optional: (!notNull || computed !== undefined) && !isSystemField(name),
    description,
  };
}

function writtenMember(structure: Structure, field: Field): Member {
  const { name, notNull, description } = field;
  const nullable = notNull || isSystemField(name) || field.type === 'json' ? '' : ' | null';
  const optional = !mustBeGiven(field) || isFilledByTriggers(structure);
  return { name, type: valueType(field, 'write') + nullable, optional, description };
}

/** The plainest suffix that gives the same members. */
function plainest(structure: Structure, asked: Suffix): Suffix {
  // A type always has its containers.
  const isBare = asked === 'Tree' && (structure.kind !== 'table' || structure.containers.size === 0);
  if (asked !== 'Stored' && !isBare) return asked;
  return storedFields(structure).length < structure.fields.size ? 'Stored' : '';
}

export function createInterfaces(app: App, pkg: Package): Interfaces {
  const wanted = new Map<string, { structure: Structure; suffix: Suffix; name: string }>();
  const taken = new Set(RESERVED);

  function nameOf(structure: Structure, asked: Suffix = ''): string {
    const suffix = plainest(structure, asked);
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
    const fields = suffix === '' ? [...structure.fields.values()] : storedFields(structure);
    const hasContainers = suffix === 'Input' || suffix === 'Tree' || structure.kind === 'type';
    const containers = [...(hasContainers ? structure.containers.values() : [])].map(
      ({ name, of, min, isList, description }) => {
        const child = nameOf(structureOf(app, of), suffix);
        if (suffix !== 'Input') return { name, type: `${child}[]`, description };
        const single = structure.kind === 'type' && !isList ? `${child} | ` : '';
        return { name, type: `${single}readonly ${child}[]`, optional: min === 0, description };
      },
    );
    return suffix === 'Input'
      ? [...fields.filter(({ name }) => name !== QNAME).map((field) => writtenMember(structure, field)), ...containers]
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
        Stored: `A ${structure.name} without its computed fields.`,
      };
      sources.push(`${docComment(about[suffix])}export interface ${name} ${block(membersOf(structure, suffix))}`);
    }
    return sources;
  }

  return { nameOf, declarations };
}
