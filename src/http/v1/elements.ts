/** `elements` become the `include` and `keys` of a read, and its rows become nested arrays. */

import { mayRead } from '../../engine/access/grants.js';
import { MAX_PATH_STEPS, type Path, type ReadRequest } from '../../engine/reads/request.js';
import type { Scope } from '../../engine/runtime/scope.js';
import { unknownField } from '../../engine/values/refusals.js';
import type { Field, Structure } from '../../model/app.js';
import { badRequest, quote, type VerandaError } from '../../model/error.js';
import { isJsonObject, type JsonObject } from '../../model/json.js';
import { targetsOf } from '../../model/links.js';
import { structureOf } from '../../model/names.js';
import { ID } from '../../model/system-fields.js';

export interface Element {
  readonly path: Path;
  readonly fields: readonly string[];
  /** Pairs of a ref field and a field of its target. */
  readonly refs: readonly Path[];
}

interface SentElement {
  readonly path?: string | null;
  readonly fields?: string[] | null;
  readonly refs?: string[][] | null;
}

const badElements = (message: string): VerandaError =>
  badRequest(message, { code: 'invalid_value', field: 'elements' });

/** A ref may have several targets, and a field need exist in only one of them. */
function fieldIn(scope: Scope, structures: readonly Structure[], name: string): Field {
  const field = structures.find(({ fields }) => fields.has(name))?.fields.get(name);
  if (field) return field;
  const holder = structures.find(({ containers }) => containers.has(name));
  if (holder) throw badElements(`${name} of ${holder.name} is a container, so it needs its own path in elements`);
  const first = structures[0] as Structure;
  throw unknownField(first, name, 'elements', { mayName: (known) => mayRead(scope, first, known) });
}

/** The engine would also take a ref as a step of a path, and a container as a field. */
function checkKinds(scope: Scope, root: Structure, { path, fields, refs }: Element): void {
  const structure = path.reduce((parent, name) => {
    const container = parent.containers.get(name);
    if (!container) throw badElements(`${parent.name} has no container ${quote(name)} (in elements)`);
    return structureOf(scope.runtime.app, container.of);
  }, root);
  for (const name of fields) fieldIn(scope, [structure], name);
  for (const [ref = '', name = ''] of refs) {
    const targets = targetsOf(scope.type, structure, fieldIn(scope, [structure], ref));
    if (targets.length === 0) throw badElements(`${ref} of ${structure.name} is not a ref to a table (in elements)`);
    fieldIn(scope, targets, name);
  }
}

/** `structure` is that of the rows, if the query declares one. */
export function parseElements(scope: Scope, structure: Structure | undefined, sent: readonly SentElement[]): Element[] {
  const paths = new Set<string>();
  return sent.map(({ path, fields, refs }) => {
    if (paths.size === paths.add(path ?? '').size)
      throw badElements(`elements has the path ${quote(path ?? '')} twice`);
    const element = { path: path ? path.split('/') : [], fields: fields ?? [], refs: refs ?? [] };
    if (element.path.length >= MAX_PATH_STEPS)
      throw badElements(`A path in elements has more than ${MAX_PATH_STEPS - 1} steps`);
    if (structure) checkKinds(scope, structure, element);
    else if (element.refs.length > 0) throw badElements('elements cannot have refs: the query declares no result type');
    return element;
  });
}

export function selectionOf(
  structure: Structure | undefined,
  elements: readonly Element[],
): Pick<ReadRequest, 'include' | 'keys'> {
  const refs = elements.flatMap(({ path, refs: pairs }) => pairs.map(([ref]) => [...path, ref as string]));
  // Rows without a declared type come whole, containers and all.
  if (!structure) return { include: refs };
  return {
    include: [...elements.map(({ path }) => path).filter((path) => path.length > 0), ...refs],
    keys: elements.flatMap(({ path, fields, refs: pairs }) => [
      // A ref that is also followed comes back as its record, from which its ID is taken again.
      ...fields.map((name) => (pairs.some(([ref]) => ref === name) ? [...path, name, ID] : [...path, name])),
      ...pairs.map((pair) => [...path, ...pair]),
    ]),
  };
}

const member = (record: unknown, name: string | undefined): unknown =>
  isJsonObject(record) && name !== undefined && Object.hasOwn(record, name) ? record[name] : null;

/** One entry for each element: the records at its path, each as the values of its fields and then of its refs. */
export function rowAsElements(elements: readonly Element[], row: JsonObject): unknown[][][] {
  return elements.map(({ path, fields, refs }) => {
    const records = path.reduce<unknown[]>(
      (parents, name) => parents.flatMap((parent) => member(parent, name) ?? []),
      [row],
    );
    const fieldOf = (record: unknown, name: string): unknown => {
      const value = member(record, name);
      return isJsonObject(value) && refs.some(([ref]) => ref === name) ? member(value, ID) : value;
    };
    return records.map((record) => [
      ...fields.map((name) => fieldOf(record, name)),
      ...refs.map(([ref, name]) => member(member(record, ref), name)),
    ]);
  });
}
