import type { Cursor } from './cursor.js';
import { parseType } from './data-types.js';
import { acceptLiteral, parseCheck } from './expressions.js';
import { items } from './recovery.js';
import type { CheckNode, FieldNode, Item, KeyNode, Literal, Name, TableNode, ViewNode, Word } from './tree.js';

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

function acceptNotNull(cursor: Cursor): boolean {
  if (!cursor.accept('NOT')) return false;
  cursor.expect('NULL');
  return true;
}

function plainField(cursor: Cursor): FieldNode {
  const description = cursor.token.comment;
  const id = cursor.id('a field');
  const type = parseType(cursor);
  return { kind: 'field', id, description, type, notNull: acceptNotNull(cursor), defaults: [] };
}

const SQL_HABITS: Readonly<Record<string, (field: string) => string>> = {
  UNIQUE: (field) => `Write it as an item of its own: UNIQUE (${field}).`,
  PRIMARY: () => 'Every record has the key sys.ID already. For another one, add the item UNIQUE (…).',
  REFERENCES: (field) => `A reference is a data type: ${field} ref(Table).`,
  NULL: () => 'A field is optional unless it says NOT NULL.',
};

function field(cursor: Cursor): FieldNode {
  const plain = plainField(cursor);
  const defaults: Literal[] = [];
  let { notNull } = plain;
  let verifiable = false;
  let pattern: Word | undefined;
  let check: CheckNode | undefined;
  let reserved: Word | undefined;
  for (;;) {
    if (!notNull && acceptNotNull(cursor)) notNull = true;
    else if (!reserved && cursor.accept('RESERVED')) reserved = cursor.peek(-1);
    else if (plain.type.kind === 'ref') break;
    else if (!verifiable && cursor.accept('VERIFIABLE')) verifiable = true;
    else if (cursor.accept('DEFAULT')) {
      defaults.push(acceptLiteral(cursor) ?? cursor.fail("a number, a string in '…', TRUE or FALSE"));
    } else if (!pattern && !cursor.is('(', 1) && cursor.accept('CHECK')) pattern = cursor.string('a pattern or "("');
    else if (!check && cursor.accept('CHECK')) check = parseCheck(cursor);
    else break;
  }
  const habit = Object.entries(SQL_HABITS).find(([word]) => !cursor.token.startsLine && cursor.isLike(word));
  if (habit) cursor.abandon(`A field cannot be marked ${habit[0]}`, habit[1](plain.id.text));
  return { ...plain, notNull, verifiable, reserved, defaults, pattern, check };
}

function constraint(cursor: Cursor): Item {
  const at = cursor.token;
  const id = cursor.accept('CONSTRAINT') ? cursor.id() : undefined;
  const kind = cursor.oneOf(['UNIQUE', 'UNIQUEFIELD', 'INDEX', 'CHECK']);
  if (kind === 'CHECK') return { kind, id, check: parseCheck(cursor) };
  return { kind, at, id, fields: kind === 'UNIQUEFIELD' ? [cursor.id('a field')] : fieldNames(cursor) };
}

/** Keywords are not reserved, so what an item is shows only in the tokens after its first. */
function startsConstraint(cursor: Cursor): boolean {
  if (cursor.is('(', 1)) return ['UNIQUE', 'INDEX', 'CHECK'].some((word) => cursor.isLike(word));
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
    cursor.abandon('Only a view has a PRIMARY KEY', SQL_HABITS.PRIMARY?.(''));
  }
  const alone = [',', ')', '.'].some((symbol) => cursor.is(symbol, 1));
  return alone ? { kind: 'fieldSet', name: cursor.name('a field') } : field(cursor);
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
  if (!cursor.isLike('PRIMARY') || !cursor.isLike('KEY', 1)) return plainField(cursor);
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
