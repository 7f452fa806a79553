/** The items that list fields: `UNIQUE`, `INDEX` and `SEARCH`. */
import type { Field } from '../../model/app.js';
import { isComparable } from '../../model/field-types/fields.js';
import { MAX_SEARCH_FIELDS } from '../../model/words.js';
import type { ConstraintNode, Word } from '../syntax/tree.js';
import type { ItemContext } from './items.js';
import { unknownField } from './resolve.js';

/** PostgreSQL's 32 columns, less the workspace and record IDs that an index starts and ends with. */
export const MAX_INDEX_FIELDS = 30;

function isSearchable(field: Field): boolean {
  const { type } = field.item ?? field;
  return type === 'varchar' || type === 'enum';
}

function checkListed({ program, owner, shape }: ItemContext, kind: ConstraintNode['kind'], word: Word): void {
  const { report } = program;
  const field = shape.fields.get(word.text);
  const refuse = (what: string, hint?: string): undefined =>
    report.error(word, `The ${what} field ${word.text} cannot be in ${kind === 'INDEX' ? 'an' : 'a'} ${kind}`, hint);
  if (field?.computed) refuse('computed', 'It is not stored.');
  else if (field && kind === 'SEARCH') {
    if (!isSearchable(field)) refuse(field.type, 'SEARCH takes varchar and ENUM fields, and lists of them.');
  } else if (field) {
    if (!isComparable(field)) refuse(field.type);
  } else if (shape.containers.has(word.text)) report.error(word, `${word.text} is a container, not a field`);
  else if (!shape.incomplete && !shape.names.has(word.text)) {
    const { message, hint } = unknownField(program, owner.name, word.text, shape.fields.keys());
    report.missing(word.text, word, message, hint);
  }
}

/** `later` has the names of all fields that the structure declares itself. */
export function addUnique(context: ItemContext, node: ConstraintNode, later: ReadonlySet<string>): void {
  const { program, shape, inherited } = context;
  const { kind, at, id, fields } = node;
  for (const field of fields) {
    if (inherited.has(field.text)) {
      program.report.error(field, `${field.text} is inherited`, `Put the ${kind} in the table that declares it.`);
    } else if (later.has(field.text) && !shape.names.has(field.text)) {
      program.report.error(field, `${field.text} is declared below this ${kind}`, `Move the ${kind} after its fields.`);
    } else checkListed(context, kind, field);
  }
  if (kind === 'UNIQUE') shape.addUnique(id?.text, fields, at, node.nullsDistinct);
  else {
    if (shape.uniqueField) {
      const message = `This UNIQUEFIELD replaces the one on ${shape.uniqueField.fields.join()}: only the last counts`;
      program.report.warn(at, message, 'To keep both, write UNIQUE (…) for each.');
    }
    shape.uniqueField = { name: id?.text, fields: fields.map(({ text }) => text) };
  }
}

function listedOnce(context: ItemContext, { kind, fields }: ConstraintNode): string[] {
  const listed = new Set<string>();
  for (const field of fields) {
    if (listed.has(field.text)) context.program.report.error(field, `${field.text} is listed twice in this ${kind}`);
    checkListed(context, kind, field);
    listed.add(field.text);
  }
  return [...listed];
}

export function addIndex(context: ItemContext, node: ConstraintNode): void {
  const { program, shape } = context;
  const fields = listedOnce(context, node);
  if (fields.length > MAX_INDEX_FIELDS)
    program.report.error(node.at, `An INDEX has at most ${MAX_INDEX_FIELDS} fields`);
  shape.indexes.set(fields.join(), fields);
}

export function addSearch(context: ItemContext, node: ConstraintNode): void {
  const { program, shape } = context;
  const fields = listedOnce(context, node);
  if (fields.length > MAX_SEARCH_FIELDS)
    program.report.error(node.at, `A SEARCH has at most ${MAX_SEARCH_FIELDS} fields`);
  shape.addSearch(fields, node.at);
}
