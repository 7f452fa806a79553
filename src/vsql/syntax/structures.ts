import type { Cursor } from './cursor.js';
import { parseCheck } from './expressions.js';
import { OTHER_KEY_HINT, parseField, parseViewField } from './fields.js';
import { items } from './recovery.js';
import type { FieldNode, Item, KeyNode, Name, TableNode, ViewNode, Word } from './tree.js';

/** Parses an optional `WITH`. Its `Comment` replaces the description that a comment gave. */
export function parseWith(cursor: Cursor, comment: string | undefined): { description?: string; tags: Name[] } {
  let description = comment;
  if (!cursor.accept('WITH')) return { description, tags: [] };
  const tags: Name[][] = [];
  do {
    const key = cursor.oneOf(['Comment', 'Tags']);
    cursor.expect('=');
    if (key === 'Tags') tags.push(cursor.enclosed(() => cursor.name('a tag')));
    else description = cursor.string().text;
    // After an inline table, a comma may also start the next item.
  } while ((cursor.is('=', 2) || cursor.is(';', 1)) && cursor.acceptComma());
  return { description, tags: tags.flat() };
}

function fieldNames(cursor: Cursor): Word[] {
  return cursor.enclosed(() => cursor.id('a field'));
}

function constraint(cursor: Cursor): Item {
  const at = cursor.token;
  const id = cursor.accept('CONSTRAINT') ? cursor.id() : undefined;
  const kind = cursor.oneOf(['UNIQUE', 'UNIQUEFIELD', 'INDEX', 'SEARCH', 'CHECK']);
  if (kind === 'CHECK') return { kind, id, check: parseCheck(cursor) };
  const nullsDistinct = kind === 'UNIQUE' && cursor.accept('NULLS');
  if (nullsDistinct && !cursor.accept('DISTINCT')) {
    cursor.fail('DISTINCT', 'In a plain UNIQUE (…), unset fields clash already.');
  }
  return { kind, at, id, nullsDistinct, fields: kind === 'UNIQUEFIELD' ? [cursor.id('a field')] : fieldNames(cursor) };
}

/** Keywords are not reserved, so what an item is shows only in the tokens after its first. */
function startsConstraint(cursor: Cursor): boolean {
  if (cursor.is('(', 1)) return ['UNIQUE', 'INDEX', 'SEARCH', 'CHECK'].some((word) => cursor.isLike(word));
  if (cursor.isLike('UNIQUE') && cursor.isLike('NULLS', 1)) {
    return cursor.isLike('DISTINCT', 2) || (cursor.is('NOT', 2) && cursor.is('DISTINCT', 3)) || cursor.is('(', 2);
  }
  if (cursor.is('UNIQUEFIELD')) return cursor.isId(1);
  if (!cursor.isLike('CONSTRAINT')) return false;
  if (cursor.isLike('CHECK', 2)) return cursor.is('CONSTRAINT') && cursor.is('(', 3);
  return ['UNIQUE', 'UNIQUEFIELD', 'INDEX'].some((word) => cursor.isLike(word, 2));
}

function startsInlineTable(cursor: Cursor): boolean {
  if (cursor.is('TABLE', 1) || (cursor.is('ABSTRACT', 1) && cursor.is('TABLE', 2))) return true;
  return cursor.isLike('TABLE', 1) && !cursor.is('CHECK', 2) && (cursor.is('(', 3) || cursor.isLike('INHERITS', 3));
}

function item(cursor: Cursor): Item {
  if (startsInlineTable(cursor)) {
    const description = cursor.token.comment;
    const id = cursor.id('a field');
    return { kind: 'inline', id, description, table: cursor.nested(() => parseTable(cursor, description)) };
  }
  if (startsConstraint(cursor)) return constraint(cursor);
  if (cursor.isLike('PRIMARY') && cursor.isLike('KEY', 1) && cursor.is('(', 2)) {
    cursor.abandon('Only a view has a PRIMARY KEY', OTHER_KEY_HINT);
  }
  const alone = [',', ')', '.'].some((symbol) => cursor.is(symbol, 1));
  return alone ? { kind: 'fieldSet', name: cursor.name('a field') } : parseField(cursor);
}

/** Parses the parenthesised items of a table, a type or a descriptor. */
export function parseItems(cursor: Cursor): Item[] {
  return items(cursor, () => item(cursor));
}

/** Parses `[ABSTRACT] TABLE …`. */
export function parseTable(cursor: Cursor, comment: string | undefined): TableNode {
  const abstract = cursor.accept('ABSTRACT');
  cursor.expect('TABLE');
  const id = cursor.id("the table's name");
  const base = cursor.accept('INHERITS') ? cursor.name('a table') : undefined;
  return { kind: 'table', id, abstract, base, items: parseItems(cursor), ...parseWith(cursor, comment) };
}

function viewItem(cursor: Cursor): FieldNode | KeyNode {
  if (!cursor.isLike('PRIMARY') || !cursor.isLike('KEY', 1)) return parseViewField(cursor);
  const at = cursor.token;
  cursor.expect('PRIMARY', 'KEY', '(');
  const partition = cursor.is('(') ? fieldNames(cursor) : [];
  cursor.acceptComma();
  const clustering = cursor.is(')') ? [] : cursor.list(() => cursor.id('a field'));
  cursor.expect(')');
  return { kind: 'key', at, partition, clustering };
}

/** Parses what follows `VIEW`. */
export function parseView(cursor: Cursor, comment: string | undefined): ViewNode {
  const id = cursor.id("the view's name");
  const viewItems = items(cursor, () => viewItem(cursor));
  if (!cursor.accept('AS')) cursor.fail('AS RESULT OF', 'A view names the projector or job that writes it.');
  cursor.expect('RESULT', 'OF');
  const producer = cursor.name('a projector or job');
  return { kind: 'view', id, items: viewItems, producer, ...parseWith(cursor, comment) };
}
