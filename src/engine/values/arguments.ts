/** Checks what goes into a function and what comes out of it. */

import { ANY, type Command, type QName, type Query, type Structure, type Tree } from '../../model/app.js';
import { badRequest, isVerandaError, VerandaError } from '../../model/error.js';
import { isJsonObject } from '../../model/json.js';
import { structureOf } from '../../model/names.js';
import { storedFields } from '../../model/stored-fields.js';
import { ID, QNAME } from '../../model/system-fields.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Scope } from '../runtime/scope.js';
import { runChecks } from './checks.js';
import { about, explainFault } from './faults.js';
import { occasionOf, refuseServerSet } from './server-values.js';
import { decodeTree, requireValues, walkTree } from './trees.js';
import { checkUntyped } from './untyped.js';
import { callerRules } from './verified-values.js';

/** As a parameter it takes the request's text unparsed, in its field `Body`. */
export const RAW = 'sys.Raw';

/** Checks the argument that a caller sent for a parameter. A function without that parameter gets `undefined`. */
export function decodeArgument(
  scope: Scope,
  callee: Command | Query,
  param: QName | undefined,
  input: unknown,
  place: string,
): Tree | undefined {
  const sent = input ?? {};
  if (!isJsonObject(sent)) throw badRequest(`${place} must be a JSON object`, { code: 'invalid_value', field: place });
  if (param === undefined) {
    if (Object.keys(sent).length > 0)
      throw badRequest(`${callee.name} takes no ${place}`, { code: 'unknown_field', field: place });
    return undefined;
  }
  if (param === ANY) {
    checkUntyped(sent, place);
    return sent as Tree;
  }

  const { app, code } = scope.runtime;
  const tree = decodeTree(app, structureOf(app, param), sent, place, {
    ...callerRules(scope),
    bounded: true,
    occasion: occasionOf(scope),
    authorize: (structure, names, parent) => refuseServerSet(scope, structure, names, parent),
  });
  const check = (node: Tree): void => {
    const structure = structureOf(app, node[QNAME] as QName);
    const isStored = callee.kind === 'command' && place === 'args';
    if (structure.kind === 'table' && !isStored) requireValues(storedFields(structure), node, '', structure);
    // The records of a logged ODoc are checked when they are stored.
    if (structure.kind === 'type' || place !== 'args') runChecks(structure, node, code.functions);
    else if (node[ID] === undefined) {
      const message = `Each ${structure.name} in ${place} needs a raw ${ID}: a number from 1 that no other has`;
      throw about(badRequest(message, { code: 'required' }), structure, node, [ID]);
    }
  };
  try {
    walkTree(tree, check);
  } catch (error) {
    throw explainFault(scope, [{ place, tree }], error);
  }
  return tree;
}

/** A record, view row or argument that is passed on as another type gives the fields that this type declares. */
function asResult(structure: Structure, result: unknown): unknown {
  if (structure.kind !== 'type' || !isJsonObject(result) || (result[QNAME] ?? structure.name) === structure.name) {
    return result;
  }
  const isDeclared = (name: string): boolean => structure.fields.has(name) || structure.containers.has(name);
  return Object.fromEntries(Object.entries(result).filter(([name]) => name !== QNAME && isDeclared(name)));
}

/** Checks what a function returned against its declared type. A mismatch is the function's fault, not the caller's. */
export function decodeResult({ app, clock }: Runtime, callee: Command | Query, type: QName, result: unknown): Tree {
  const structure = structureOf(app, type);
  try {
    return decodeTree(app, structure, asResult(structure, result), 'result', {
      isResult: true,
      occasion: { user: undefined, now: clock.now() },
    });
  } catch (error) {
    if (!isVerandaError(error)) throw error;
    throw new VerandaError(500, `${callee.name} built an invalid result: ${error.message}`, { cause: error });
  }
}
