/** Plans what each row of an answer holds, from `include`, `keys` and the caller's grants. */

import type { Access } from '../../model/access.js';
import type { Field, QName, Structure, Table, Value, ValueType } from '../../model/app.js';
import { BoundedCache } from '../../model/bounded-cache.js';
import { badRequest } from '../../model/error.js';
import { isFollowable, linkNamed, targetsOf } from '../../model/links.js';
import { structureOf } from '../../model/names.js';
import { ID, isSystemField } from '../../model/system-fields.js';
import { encodeForAnswer, encodeZero, exportAs } from '../../model/values.js';
import { USER_MEMBERS } from '../access/gate/users.js';
import { mayRead, requireRead } from '../access/grants.js';
import type { Scope } from '../runtime/scope.js';
import { unknownField } from '../values/refusals.js';
import { fieldNamed, hasMember, ID_ALIAS, isLink, requireLinkRead } from './names.js';
import type { ReadRequest } from './request.js';

export interface Shape {
  readonly structure: Structure;
  /** `zero` is shown for an unset field; without it the field is left out. */
  readonly fields: readonly { readonly field: Field; readonly as: string; readonly zero?: unknown }[];
  /** Those of them that are computed. */
  readonly computes: readonly string[];
  readonly encode: (type: ValueType, value: Value) => unknown;
  /** The `user` fields that are expanded. */
  readonly users: readonly string[];
  /** A target without a shape is one that the caller may not read. */
  readonly refs: readonly { readonly name: string; readonly targets: ReadonlyMap<QName, Shape | undefined> }[];
  /** Reverse refs too. */
  readonly containers: readonly { readonly name: string; readonly shape: Shape }[];
}

/** The paths of `include` and `keys`, merged into one tree. */
interface Node {
  readonly children: Map<string, Node>;
  included?: boolean;
  /** A path of `keys` goes through here or ends here. */
  mentioned?: boolean;
  /** A path of `keys` ends here. */
  named?: boolean;
}

/** All readable fields; those that `keys` names; or the ID and the ordinary fields. */
type FieldChoice = 'whole' | 'picked' | 'own';

interface Planning {
  readonly scope: Scope;
  readonly idSpelling: string;
  readonly unsetIsZero: boolean | undefined;
  readonly encode: Shape['encode'];
}

function treeOf({ include = [], keys = [] }: ReadRequest): Node {
  const root: Node = { children: new Map() };
  const walk = (path: readonly string[], mark: 'included' | 'mentioned'): Node =>
    path.reduce((parent, name) => {
      const node: Node = parent.children.get(name) ?? { children: new Map() };
      parent.children.set(name, node);
      node[mark] = true;
      return node;
    }, root);
  for (const path of keys) walk(path, 'mentioned').named = true;
  for (const path of include) walk(path, 'included');
  return root;
}

/** Where a name leads from one structure, or `undefined` if it leads to no records there. */
function stepsFrom(scope: Scope, structure: Structure, name: string): Structure[] | undefined {
  const container = structure.containers.get(name) ?? linkNamed(structure, name);
  if (container) return [structureOf(scope.runtime.app, container.of)];
  const field = structure.fields.get(name);
  return field && isFollowable(field) ? targetsOf(scope.type, structure, field) : undefined;
}

const isUser = (structure: Structure, name: string): boolean => structure.fields.get(name)?.type === 'user';

function checkUserMembers(name: string, { children }: Node): void {
  const [unknown] =
    [...children].find(([member, node]) => !USER_MEMBERS.includes(member) || node.included || node.children.size > 0) ??
    [];
  if (unknown === undefined) return;
  const message = `${name} is a user, which has only ${USER_MEMBERS.join(' and ')}, with nothing in them`;
  throw badRequest(message, { code: 'invalid_filter', field: name });
}

/** A ref may have several targets, and a name need exist in only one of them. */
function checkName({ scope }: Planning, structures: readonly Structure[], name: string, node: Node): void {
  const parameter = node.included ? 'include' : 'keys';
  const having = structures.filter((structure) => hasMember(structure, name));
  const [first] = having;
  if (!first) {
    const structure = structures[0] as Structure;
    throw unknownField(structure, name, parameter, { mayName: (known) => mayRead(scope, structure, known) });
  }
  for (const structure of having) {
    const field = fieldNamed(structure, name);
    if (field) requireRead(scope, structure, field.name);
  }
  const needsExpansion = node.included || node.children.size > 0 || isLink(first, name);
  if (!needsExpansion) return;
  if (having.every((structure) => isUser(structure, name))) checkUserMembers(name, node);
  else if (!having.some((structure) => stepsFrom(scope, structure, name))) {
    throw badRequest(`${parameter} cannot expand ${name} of ${first.name}: it is neither a ref nor a container`, {
      code: 'invalid_filter',
      field: name,
    });
  }
  if (!node.included && !(first.kind === 'type' && first.containers.has(name))) {
    throw badRequest(`keys reaches into ${name} of ${first.name}, so include must name it too`, {
      code: 'invalid_filter',
      field: name,
    });
  }
}

function selectFields(planning: Planning, structure: Structure, node: Node, selection: FieldChoice): Shape['fields'] {
  const entry = (field: Field, as = field.name): Shape['fields'][number] => ({
    field,
    as,
    zero: structure.kind === 'table' && !planning.unsetIsZero ? undefined : encodeZero(field),
  });
  if (selection === 'picked') {
    return [...node.children.keys()].flatMap((name) => {
      const field = fieldNamed(structure, name);
      return field ? [entry(field, name)] : [];
    });
  }
  const readable = [...structure.fields.values()].filter((field) => mayRead(planning.scope, structure, field.name));
  if (selection === 'whole') return readable.map((field) => entry(field));
  const idName = fieldNamed(structure, planning.idSpelling)?.name === ID ? planning.idSpelling : ID;
  return readable
    .filter(({ name }) => name === ID || !isSystemField(name) || node.children.has(name))
    .map((field) => entry(field, field.name === ID ? idName : field.name));
}

function flatShape(planning: Planning, structure: Structure, node: Node, selection: FieldChoice): Shape {
  const fields = selectFields(planning, structure, node, selection);
  const computes = fields.flatMap(({ field }) => (field.computed ? field.name : []));
  const users = [...node.children].flatMap(([name, { included }]) => (included && isUser(structure, name) ? name : []));
  return { structure, fields, computes, encode: planning.encode, users, refs: [], containers: [] };
}

function planExpansion(
  planning: Planning,
  from: readonly Structure[],
  name: string,
  node: Node,
  parent: FieldChoice,
): Map<QName, Shape> {
  const { scope } = planning;
  const reached = [...new Set(from.flatMap((structure) => stepsFrom(scope, structure, name) ?? []))];
  const readable = reached.filter((structure) => mayRead(scope, structure));
  if (readable.length === 0) {
    if (reached[0]) requireRead(scope, reached[0]);
    return new Map();
  }
  for (const next of node.children.keys()) {
    const hidden =
      !readable.some((structure) => hasMember(structure, next)) &&
      reached.find((structure) => hasMember(structure, next));
    if (hidden) requireRead(scope, hidden);
  }
  const selection = parent === 'whole' || node.named ? 'whole' : node.mentioned ? 'picked' : 'own';
  return planLevel(planning, readable, node, selection);
}

/** The containers of a query's result are part of it, so they need no `include`. Types may contain themselves. */
function wholeObject(planning: Planning, structure: Structure, known: Map<Structure, Shape>): Shape {
  let shape = known.get(structure);
  if (shape) return shape;
  const containers: { name: string; shape: Shape }[] = [];
  shape = { ...flatShape(planning, structure, { children: new Map() }, 'whole'), containers };
  known.set(structure, shape);
  for (const { name, of } of structure.containers.values()) {
    containers.push({ name, shape: wholeObject(planning, structureOf(planning.scope.runtime.app, of), known) });
  }
  return shape;
}

function planLevel(
  planning: Planning,
  structures: readonly Structure[],
  node: Node,
  selection: FieldChoice,
): Map<QName, Shape> {
  const expansions = new Map<string, Map<QName, Shape>>();
  for (const [name, child] of node.children) {
    checkName(planning, structures, name, child);
    const expands = child.included || structures.some((structure) => structure.containers.has(name));
    if (expands) expansions.set(name, planExpansion(planning, structures, name, child, selection));
  }

  const shapeOf = (structure: Structure): Shape => {
    const refs: Shape['refs'][number][] = [];
    const containers: Shape['containers'][number][] = [];
    for (const [name, shapes] of expansions) {
      const targets = stepsFrom(planning.scope, structure, name) as Table[] | undefined;
      if (!targets) continue;
      if (isLink(structure, name)) {
        requireLinkRead(planning.scope, structure, name);
        containers.push({ name, shape: shapes.get(targets[0]?.name as QName) as Shape });
      } else refs.push({ name, targets: new Map(targets.map((target) => [target.name, shapes.get(target.name)])) });
    }
    if (structure.kind === 'type' && selection !== 'picked') {
      containers.push(
        ...wholeObject(planning, structure, new Map()).containers.filter(({ name }) => !expansions.has(name)),
      );
    }
    return { ...flatShape(planning, structure, node, selection), refs, containers };
  };
  return new Map(structures.map((structure) => [structure.name, shapeOf(structure)]));
}

/** Allowed for each field and link of a shape. */
const MEMBER_BYTES = 100;

/** Types may contain themselves, so each shape counts once. */
function sizeOf(shape: Shape): number {
  const shapes = new Set([shape]);
  let members = 0;
  for (const { fields, refs, containers } of shapes) {
    members += 1 + fields.length + containers.length;
    for (const container of containers) shapes.add(container.shape);
    for (const { targets } of refs) {
      members += targets.size;
      for (const target of targets.values()) if (target) shapes.add(target);
    }
  }
  return members * MEMBER_BYTES;
}

const remembered = new BoundedCache<Shape>(8 * 1024 * 1024, (key, shape) => 2 * key.length + sizeOf(shape));
const accessNumbers = new WeakMap<Access, number>();
let accessCount = 0;

/** A shape depends on nothing but the names and the grants, so it is planned once for each set of roles. */
export function planShape(scope: Scope, structure: Structure, request: ReadRequest): Shape {
  if (!accessNumbers.has(scope.access)) accessNumbers.set(scope.access, accessCount++);
  const { include, keys, unsetIsZero, forCode } = request;
  const asked = include || keys || unsetIsZero || forCode ? JSON.stringify([include, keys, unsetIsZero, forCode]) : '';
  const signature = `${accessNumbers.get(scope.access)} ${structure.name}${asked}`;
  let shape = remembered.get(signature);
  if (!shape) {
    const idSpelling = keys?.some((path) => path.at(-1) === ID_ALIAS) ? ID_ALIAS : ID;
    const shapes = planLevel(
      { scope, idSpelling, unsetIsZero, encode: forCode ? exportAs : encodeForAnswer },
      [structure],
      treeOf(request),
      keys ? 'picked' : 'whole',
    );
    shape = shapes.get(structure.name) as Shape;
    remembered.set(signature, shape);
  }
  return shape;
}
