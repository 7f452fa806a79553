import type { App, QName } from '../../model/app.js';
import { badRequest, quote } from '../../model/error.js';
import { packageOf } from '../../model/names.js';
import type { SchemaRecord } from './record.js';

/** What a user has asked for beyond what is safe. Names are `pkg.Name` and `pkg.Name.Field`. */
export interface Wishes {
  /** Stored tables, views and fields whose data is to be discarded. */
  readonly drop?: readonly string[];
  /** As `old=new`. */
  readonly rename?: readonly string[];
  /** Views to be emptied and filled again from the event log. */
  readonly rebuild?: readonly string[];
}

/** Where each stored name goes. Without a wish, a name stays what it is. */
export interface Mapping {
  readonly isIdentity: boolean;
  /** The new name of a declaration; `undefined` if it is dropped. */
  name(old: QName): QName | undefined;
  /** The new name of a field or container, given by its old names; `undefined` if it is dropped. */
  member(owner: QName, old: string): string | undefined;
}

const NAME = /^(\w+\.\w+)(?:\.(\w+))?$/;

function splitName(text: string, option: string): [owner: QName, member: string | undefined] {
  const match = NAME.exec(text);
  if (!match) throw badRequest(`${option} takes pkg.Name or pkg.Name.Field, not ${quote(text)}`);
  if (packageOf(text) === 'sys') throw badRequest(`${option} cannot change ${text}, which is built in`);
  return [match[1] as QName, match[2]];
}

function isStored(stored: SchemaRecord, owner: QName, member: string | undefined): boolean {
  const structure = stored.structures.find(({ name }) => name === owner);
  if (!structure || member === undefined) return structure !== undefined;
  return structure.fields.some(({ name }) => name === member) || structure.containers.some(([name]) => name === member);
}

export function mappingOf(app: App, stored: SchemaRecord, { drop = [], rename = [] }: Wishes): Mapping {
  const moves = new Map<string, string | undefined>();
  const move = (from: string, to: string | undefined): void => {
    if (moves.has(from)) throw badRequest(`${from} is named by more than one --drop or --rename`);
    moves.set(from, to);
  };
  const name = (old: QName): QName | undefined => (moves.has(old) ? moves.get(old) : old);

  for (const text of drop) {
    if (!isStored(stored, ...splitName(text, '--drop')))
      throw badRequest(`--drop ${text}: the store has nothing of that name`);
    move(text, undefined);
  }

  const pairs = rename.map((text) => {
    const [from = '', to, ...more] = text.split('=').map((side) => side.trim());
    if (!to || more.length > 0) throw badRequest(`--rename takes old=new, not ${quote(text)}`);
    return { text, from, to, path: splitName(from, '--rename') };
  });
  // Declarations first: a field's new name is looked up in its table's.
  for (const { text, from, to, path } of pairs.sort((a, b) => Number(!!a.path[1]) - Number(!!b.path[1]))) {
    const [owner, member] = path;
    const target = app.declarations.get(member === undefined ? to : (name(owner) ?? ''));
    const newMember = to.slice(to.lastIndexOf('.') + 1);
    const isDeclared =
      member === undefined
        ? target
        : target && 'fields' in target && (target.fields.has(newMember) || target.containers.has(newMember));
    if (!target || !isDeclared) throw badRequest(`--rename ${text}: the schema does not declare ${to}`);
    // Commands and types are not recorded, yet their names occur in the event log.
    const isRecorded = target.kind === 'table' || target.kind === 'view';
    if (isRecorded && !isStored(stored, owner, member)) throw badRequest(`--rename ${text}: the store has no ${from}`);
    move(from, member === undefined ? to : newMember);
  }

  return {
    isIdentity: moves.size === 0,
    name,
    member: (owner, old) => (moves.has(`${owner}.${old}`) ? moves.get(`${owner}.${old}`) : old),
  };
}
