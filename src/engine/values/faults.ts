/**
 * Refusals of a record or object. Whoever finds the fault says with `about` what it concerns. Whoever knows the request
 * then has `explainFault` say where in it the fault lies, and leave out what the caller may not know.
 */
import type { Structure, Tree } from '../../model/app.js';
import { isVerandaError, type VerandaError } from '../../model/error.js';
import type { JsonObject } from '../../model/json.js';
import { ID, isSystemField } from '../../model/system-fields.js';
import type { Scope } from '../runtime/scope.js';
import { placeOf, reworded } from './refusals.js';

interface Subject {
  readonly structure: Structure;
  /** Absent while it is still being read. */
  readonly row: Tree | undefined;
  /** All that the message names. */
  readonly fields: readonly string[];
}

/** A part of a request that stands for a record or an object, with those nested in it. */
export interface Origin {
  /** Which of a request's changes it is, such as `changes[2]`. */
  readonly label?: string | undefined;
  /** The path of its fields within that change or the request. */
  readonly place: string;
  /** Its checked form, with the stored IDs. */
  readonly tree: Tree;
  /** What the caller wrote. An argument has none, since all its fields are the caller's. */
  readonly sent?: JsonObject | undefined;
}

const subjects = new WeakMap<VerandaError, Subject>();

/** Marks a refusal as being about one record or object, and about the fields that its message names. */
export function about<E>(error: E, structure: Structure, row: Tree | undefined, fields: readonly string[] = []): E {
  if (isVerandaError(error)) subjects.set(error, { structure, row, fields });
  return error;
}

/** Says which of a request's changes a refusal is about. Its `field` is taken to lie within `parent`. */
export function located(label: string | undefined, error: unknown, parent = `${label}.fields`): unknown {
  if (!label || !isVerandaError(error)) return error;
  return reworded(error, `${label}: ${error.message}`, error.field ? placeOf(parent, error.field) : label);
}

/** The part of an origin that stands for a row. */
function narrowed(origin: Origin, row: Tree): Origin | undefined {
  const { place, tree, sent } = origin;
  if (tree === row || (row[ID] !== undefined && tree[ID] === row[ID])) return origin;
  for (const [name, children] of Object.entries(tree)) {
    for (const [index, child] of Array.isArray(children) ? children.entries() : []) {
      const here = `${placeOf(place, name)}[${index}]`;
      const found = narrowed(
        { ...origin, place: here, tree: child, sent: (sent?.[name] as JsonObject[])?.[index] },
        row,
      );
      if (found) return found;
    }
  }
  return undefined;
}

function hasSent({ tree, sent }: Origin, name: string): boolean {
  return sent ? Object.hasOwn(sent, name) : tree[name] !== undefined;
}

function mayRead({ access }: Scope, structure: Structure, name: string): boolean {
  return isSystemField(name) || access.allowed('SELECT', structure.name)?.has(name) === true;
}

function withoutNames({ code }: VerandaError, { name }: Structure): string {
  const hidden = 'a field that the caller may not read';
  if (code === 'check_failed') return `${name} breaks a CHECK that involves ${hidden}`;
  if (code === 'unique_violation') return `Another active ${name} has the same unique values, which include ${hidden}`;
  return `${name} would get a value that is not allowed in ${hidden}`;
}

/** The message for someone who is to know only some fields, and has no request to relate it to. */
export function messageFor(error: VerandaError, isKnown: (structure: Structure, field: string) => boolean): string {
  const subject = subjects.get(error);
  if (!subject || subject.fields.every((name) => isKnown(subject.structure, name))) return error.message;
  return withoutNames(error, subject.structure);
}

/** The error as the caller is to get it. A record that has no origin was written by code. */
export function explainFault(scope: Scope, origins: readonly Origin[], error: unknown): unknown {
  const subject = isVerandaError(error) && subjects.get(error);
  if (!subject) return error;
  const { structure, row, fields } = subject;
  const own = row ? origins.flatMap((origin) => narrowed(origin, row) ?? []) : [];
  const origin = own.findLast((part) => fields.some((name) => hasSent(part, name))) ?? own.at(-1);
  const isKnown = (name: string): boolean =>
    own.some((part) => !part.sent || hasSent(part, name)) || mayRead(scope, structure, name);
  const areKnown = fields.every(isKnown);
  const name = fields.find((field) => origin && hasSent(origin, field)) ?? (areKnown ? fields[0] : undefined);
  const message = areKnown ? error.message : withoutNames(error, structure);
  if (!areKnown) {
    const { app, log } = scope.runtime;
    log.info({ app: app.name, wsid: scope.wsid, reason: error.message }, 'A write was refused for a hidden field');
  }
  return located(origin?.label, reworded(error, message, placeOf(origin?.place ?? '', name ?? '') || undefined));
}
