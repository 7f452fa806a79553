import type { App, Declaration, QName } from '../../model/app.js';
import { badRequest, quote } from '../../model/error.js';
import { packageOf } from '../../model/names.js';
import { type Asked, changesUnit } from './conversions.js';
import { projectorsOf, type StoredSchema } from './stored-schema.js';
import { scalarOf } from './value-types.js';

/** What a user has asked for beyond what is safe. Names are `pkg.Name` and `pkg.Name.Field`. */
export interface MigrationOptions {
  /** Stored tables, views and fields whose data is to be discarded. */
  readonly drop?: readonly string[];
  /** As `old=new`. */
  readonly rename?: readonly string[];
  /** Views to be emptied and filled again from the event log. */
  readonly rebuild?: readonly string[];
  /** Stored fields whose values are to get another unit, as `name` or `name=factor`. */
  readonly convert?: readonly string[];
  /** Set by `migrate`, which also goes back to an earlier schema, and does not spare running nodes. */
  readonly isDeliberate?: boolean;
}

/** Where each stored name goes. Unless it is renamed or dropped, a name stays what it is. */
export interface Mapping {
  readonly isIdentity: boolean;
  /** Pairs of an old name and the new one. */
  readonly renames: readonly (readonly [string, string])[];
  /** The new name of a declaration; `undefined` if it is dropped. */
  name(old: QName): QName | undefined;
  /** The new name of a field or container, given by its old names; `undefined` if it is dropped. */
  member(owner: QName, old: string): string | undefined;
  /** The `--convert` options, by the old `pkg.Name.Field`. */
  readonly converted: ReadonlyMap<string, Asked>;
}

const NAME = /^(\w+\.\w+)(?:\.(\w+))?$/;

type Path = [owner: QName, member: string | undefined];

function splitName(text: string, option: string): Path {
  const match = NAME.exec(text);
  if (!match) throw badRequest(`${option} takes pkg.Name or pkg.Name.Field, not ${quote(text)}`);
  if (packageOf(text) === 'sys') throw badRequest(`${option} cannot change ${text}, which is built in`);
  return [match[1] as QName, match[2]];
}

function isStored(stored: StoredSchema, owner: QName, member: string | undefined): boolean {
  const structure = stored.structures.find(({ name }) => name === owner);
  if (!structure || member === undefined) return structure !== undefined;
  return structure.fields.some(({ name }) => name === member) || structure.containers.some(([name]) => name === member);
}

/** Commands and types are not recorded, yet their names occur in the event log: any old name is taken on trust. */
function checkRenamable(stored: StoredSchema, text: string, target: Declaration, [owner, member]: Path): void {
  const refuse = (reason: string): never => {
    throw badRequest(`--rename ${text}: ${reason}`);
  };
  const from = member === undefined ? owner : `${owner}.${member}`;
  const isProjector = projectorsOf(stored).includes(owner);
  if (packageOf(target.name) === 'sys') refuse(`${target.name} is built in`);
  if (target.kind === 'table' || target.kind === 'view') {
    if (!isStored(stored, owner, member)) refuse(`the store has no ${from}`);
  } else if (target.kind === 'projector') {
    if (!isProjector) refuse(`the store knows no projector ${from}`);
  } else if (target.kind !== 'type' && target.kind !== 'command') {
    refuse(
      `${target.name} is a ${target.kind}. Tables, descriptors, views, types, commands and projectors can be renamed`,
    );
  } else if (isProjector || isStored(stored, owner, undefined)) {
    refuse(`${target.name} is a ${target.kind}, and ${owner} is not`);
  }
}

function convertedOf(
  app: App,
  stored: StoredSchema,
  { name, member }: Pick<Mapping, 'name' | 'member'>,
  text: string,
): [string, Asked] {
  const [, path = '', factor] = /^([^=]*)(?:=([1-9]\d{0,14}))?$/.exec(text) ?? [];
  const [owner, field] = path ? splitName(path, '--convert') : [];
  if (!owner || !field) throw badRequest(`--convert takes pkg.Name.Field or pkg.Name.Field=factor, not ${quote(text)}`);
  const source = stored.structures.find((old) => old.name === owner)?.fields.find((old) => old.name === field);
  const from =
    (source && scalarOf(source).type) ??
    stored.argumentFields?.find((old) => old[0] === owner && old[1] === field)?.[2];
  if (!from) throw badRequest(`--convert ${text}: the store has no such field`);
  const target = app.declarations.get(name(owner) ?? '');
  const to = target && 'fields' in target ? target.fields.get(member(owner, field) ?? '') : undefined;
  if (!to || !changesUnit(from, scalarOf(to).type)) {
    throw badRequest(
      `--convert ${text}: the field does not change between a plain number and currency or timestamp. To scale a plain number, add a field and fill it`,
    );
  }
  return [path, { factor: factor === undefined ? undefined : BigInt(factor) }];
}

export function mappingOf(app: App, stored: StoredSchema, options: MigrationOptions): Mapping {
  const { drop = [], rename = [], convert = [] } = options;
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
    if (!target || !isDeclared) {
      const hint = member === undefined && !to.includes('.') ? '; write pkg.Old=pkg.New, or pkg.Table.Old=New' : '';
      throw badRequest(`--rename ${text}: the schema does not declare ${to}${hint}`);
    }
    if (member !== undefined && ![newMember, `${owner}.${newMember}`, `${target.name}.${newMember}`].includes(to)) {
      throw badRequest(`--rename ${text}: a field cannot move to another table`);
    }
    checkRenamable(stored, text, target, path);
    move(from, member === undefined ? to : newMember);
  }

  // A field that was removed earlier may have left values in the log, under the name that another one takes now.
  for (const { from, path } of pairs) {
    const [owner, member] = path;
    const taken = moves.get(from);
    if (member === undefined || !isStored(stored, owner, member) || isStored(stored, owner, taken)) continue;
    moves.set(`${owner}.${taken}`, undefined);
  }

  const projectors = new Map<QName | undefined, QName>();
  for (const old of projectorsOf(stored)) {
    const rival = projectors.get(name(old));
    if (rival) throw badRequest(`Both the projectors ${rival} and ${old} would become ${name(old)}`);
    projectors.set(name(old), old);
  }

  const member: Mapping['member'] = (owner, old) => (moves.has(`${owner}.${old}`) ? moves.get(`${owner}.${old}`) : old);
  return {
    isIdentity: moves.size === 0,
    renames: [...moves].flatMap(([from, to]) => (to === undefined ? [] : [[from, to] as const])),
    name,
    member,
    converted: new Map(convert.map((text) => convertedOf(app, stored, { name, member }, text))),
  };
}
