/** What a field says after its type, as far as that can be judged without its table. */
import type { Field, Value } from '../../model/app.js';
import { badRequest, isVerandaError } from '../../model/error.js';
import type { FieldTypeName } from '../../model/field-types/table.js';
import { parseJson, parseLossless } from '../../model/json.js';
import { decodeField, valueOfType } from '../../model/values.js';
import type { Place, Report } from '../diagnostics.js';
import { eitherOf } from '../suggest.js';
import type { FieldNode, Literal } from '../syntax/tree.js';

/** Voedger lacks these, so no schema relies on a fault in one being let through. */
const STRICT_TYPES: readonly FieldTypeName[] = ['enum', 'json', 'date', 'user', 'list'];

const TIMES: readonly FieldTypeName[] = ['timestamp', 'date'];

interface Option {
  readonly words: string;
  readonly at: Place | undefined;
  /** The types that take it. */
  readonly types: readonly FieldTypeName[];
}

function typedOptions({ nocase, serverDefault, stampsUpdates, reverse, onDelete }: FieldNode): Option[] {
  const isNow = serverDefault?.text === 'NOW';
  return [
    { words: 'COLLATE NOCASE', at: nocase, types: ['varchar'] },
    { words: `DEFAULT ${serverDefault?.text}`, at: serverDefault, types: isNow ? TIMES : ['user'] },
    { words: 'ON UPDATE NOW', at: stampsUpdates, types: TIMES },
    { words: 'REVERSE', at: reverse, types: ['ref'] },
    { words: 'ON DELETE', at: onDelete, types: ['ref'] },
  ];
}

/** Reports the options that a field of this type cannot have. Without a type, it is a container. */
export function refuseOptions(report: Report, node: FieldNode, type?: FieldTypeName): void {
  for (const { words, at, types } of typedOptions(node)) {
    if (at && !(type && types.includes(type))) report.error(at, `Only a ${eitherOf(types)} field can have ${words}`);
  }
  if (!type && node.computed) report.error(node.computed.at, 'A container cannot be computed');
}

/** The JSON form of a literal. Voedger has no literal for a `bool`, so 0 and 1 stand for one. */
function asInput({ name, type }: Field, { value }: Literal): unknown {
  if ((type === 'json' || type === 'list') && value !== null) {
    if (typeof value !== 'string') throw badRequest(`${name} takes a string that holds JSON, such as '[]'`);
    // The first names a fault, and the second keeps every digit.
    parseJson(value, name);
    return parseLossless(value.replace(/^\uFEFF/, ''));
  }
  if (type === 'timestamp' && typeof value === 'string') {
    const time = valueOfType(type, value);
    throw badRequest(`${name} takes Unix milliseconds here${time === undefined ? '' : `: write ${time}`}`);
  }
  if (typeof value !== 'bigint') return value;
  if (type === 'bool' && (value === 0n || value === 1n)) return value === 1n;
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

function defaultOf(report: Report, field: Field, { defaults, serverDefault }: FieldNode): Value | undefined {
  const refuse = (literal: Literal, reason: string): undefined =>
    STRICT_TYPES.includes(field.type) || serverDefault
      ? report.error(literal, `This DEFAULT is not valid: ${reason}`)
      : report.warn(literal, `This DEFAULT is ignored: ${reason}`);
  let chosen: Value | undefined;
  for (const literal of defaults) {
    if (field.type === 'blob') refuse(literal, 'a blob field cannot have one');
    else if (chosen !== undefined || serverDefault) refuse(literal, `${field.name} has one already`);
    else {
      try {
        chosen = decodeField(field, asInput(field, literal), field.name);
      } catch (error) {
        if (!isVerandaError(error)) throw error;
        refuse(literal, error.message);
      }
    }
  }
  return chosen;
}

function refuseOnComputed(report: Report, node: FieldNode): void {
  const options = [
    { words: 'NOT NULL', at: node.notNull ? node.id : undefined },
    { words: 'VERIFIABLE', at: node.verifiable ? node.id : undefined },
    { words: 'RESERVED', at: node.reserved },
    { words: 'DEFAULT', at: node.defaults[0] },
    { words: 'CHECK', at: node.check?.at ?? node.pattern },
    ...typedOptions(node),
  ];
  for (const { words, at } of options) {
    if (at) report.error(at, `A computed field cannot have ${words}`, 'It is not stored, and nobody writes it.');
  }
}

/** Adds the options to a field that has its type. A computed field gets its expression once all tables are known. */
export function withOptions(report: Report, field: Field, node: FieldNode): Field {
  const { computed, nocase, serverDefault, stampsUpdates, onDelete } = node;
  if (computed) {
    refuseOnComputed(report, node);
    return { ...field, computed: { text: computed.text, expression: { kind: 'literal', value: null } } };
  }
  refuseOptions(report, node, field.type);
  if (node.verifiable && (STRICT_TYPES.includes(field.type) || serverDefault || stampsUpdates)) {
    report.error(node.id, `${field.name} cannot be VERIFIABLE`, 'That is for a varchar that holds an address.');
  }
  if (onDelete?.text === 'SET NULL' && node.notNull) {
    report.error(
      onDelete,
      `${field.name} is NOT NULL, so it cannot be SET NULL`,
      'Write CASCADE or RESTRICT, or make it optional.',
    );
  }
  const value = defaultOf(report, field, node);
  return {
    ...field,
    ...(value !== undefined && { default: value }),
    ...(nocase && { nocase: true }),
    ...(serverDefault && { serverDefault: serverDefault.text }),
    ...(stampsUpdates && { stampsUpdates: true }),
    ...(onDelete && { onDelete: onDelete.text }),
  };
}
