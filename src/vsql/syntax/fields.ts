/** A field of a table, type or view, and what may follow its type. */
import type { Cursor } from './cursor.js';
import { parseType } from './data-types.js';
import { acceptLiteral, parseCheck, parseCondition } from './expressions.js';
import type { FieldNode, Literal, Word } from './tree.js';

type Draft = { -readonly [Key in keyof FieldNode]: FieldNode[Key] } & { defaults: Literal[] };

export const OTHER_KEY_HINT = 'Every record has the key sys.ID already. For another one, add the item UNIQUE (…).';

const SQL_HABITS: Readonly<Record<string, (field: string) => string>> = {
  UNIQUE: (field) => `Write it as an item of its own: UNIQUE (${field}).`,
  PRIMARY: () => OTHER_KEY_HINT,
  REFERENCES: (field) => `A reference is a data type: ${field} ref(Table).`,
  NULL: () => 'A field is optional unless it says NOT NULL.',
  GENERATED: (field) => `A computed field is written ${field} type AS value.`,
};

const SQL_CLOCKS = ['CURRENT_TIMESTAMP', 'CURRENT_DATE'];

function acceptNotNull(cursor: Cursor): boolean {
  if (!cursor.accept('NOT')) return false;
  cursor.expect('NULL');
  return true;
}

function plainField(cursor: Cursor): Draft {
  const description = cursor.token.comment;
  const id = cursor.id('a field');
  const type = parseType(cursor);
  return { kind: 'field', id, description, type, notNull: acceptNotNull(cursor), defaults: [] };
}

function setByServer<Text extends string>(cursor: Cursor, words: readonly Text[], expected: string): Word<Text> {
  const { source, offset } = cursor.token;
  const text = cursor.acceptOneOf(words);
  if (!text) cursor.fail(expected, SQL_CLOCKS.some((word) => cursor.isLike(word)) ? 'Write NOW.' : undefined);
  if (cursor.is('(')) cursor.abandon(`${text} takes no parentheses`, `Write ${text}.`);
  return { source, offset, text };
}

function parseDefault(cursor: Cursor, field: Draft): void {
  const literal = acceptLiteral(cursor);
  if (literal) field.defaults.push(literal);
  else if (field.serverDefault) cursor.abandon(`${field.id.text} has a DEFAULT already`);
  else {
    const expected = "a number, a string in '…', TRUE, FALSE, NOW or CURRENT_USER";
    field.serverDefault = setByServer(cursor, ['NOW', 'CURRENT_USER'], expected);
  }
}

/** Parses what follows `ON`. */
function parseAction(cursor: Cursor, field: Draft): void {
  const { source, offset } = cursor.peek(-1);
  const event = cursor.oneOf(['DELETE', 'UPDATE']);
  if (event === 'DELETE' ? field.onDelete : field.stampsUpdates) {
    cursor.abandon(`${field.id.text} has an ON ${event} already`, undefined, { source, offset });
  }
  if (event === 'UPDATE') {
    setByServer(cursor, ['NOW'], 'NOW');
    field.stampsUpdates = { source, offset };
    return;
  }
  const action = cursor.oneOf(['CASCADE', 'RESTRICT', 'SET']);
  if (action === 'SET') cursor.expect('NULL');
  field.onDelete = { source, offset, text: action === 'SET' ? 'SET NULL' : action };
}

/** Takes one of the things that only a field with a data type may say. */
function acceptDataOption(cursor: Cursor, field: Draft): boolean {
  if (!field.verifiable && cursor.accept('VERIFIABLE')) field.verifiable = true;
  else if (cursor.accept('DEFAULT')) parseDefault(cursor, field);
  else if (!field.pattern && !cursor.is('(', 1) && cursor.accept('CHECK')) {
    field.pattern = cursor.string('a pattern or "("');
  } else if (!field.check && cursor.accept('CHECK')) field.check = parseCheck(cursor);
  else return false;
  return true;
}

function acceptOption(cursor: Cursor, field: Draft): boolean {
  const at = cursor.token;
  // After a missing comma, a field named On or Reverse is not a keyword in the wrong case.
  const accept = (word: string): boolean => (at.startsLine ? cursor.acceptExact(word) : cursor.accept(word));
  if (!field.notNull && acceptNotNull(cursor)) field.notNull = true;
  else if (!field.reserved && cursor.accept('RESERVED')) field.reserved = at;
  else if (!field.computed && accept('AS')) field.computed = parseCondition(cursor);
  else if (!field.reverse && accept('REVERSE')) field.reverse = cursor.id('a name for the referring records');
  else if (accept('ON')) parseAction(cursor, field);
  else if (!field.nocase && accept('COLLATE')) {
    cursor.expect('NOCASE');
    field.nocase = at;
  } else return field.type.kind !== 'ref' && acceptDataOption(cursor, field);
  return true;
}

/** Parses a field of a table or type. */
export function parseField(cursor: Cursor): FieldNode {
  const field = plainField(cursor);
  while (acceptOption(cursor, field));
  if (cursor.is('DEFAULT') && cursor.is('CURRENT_USER', 1)) {
    cursor.abandon('A ref cannot have a DEFAULT', `A user is not a record. Write ${field.id.text} user.`);
  }
  const habit = Object.entries(SQL_HABITS).find(([word]) => !cursor.token.startsLine && cursor.isLike(word));
  if (habit) cursor.abandon(`A field cannot be marked ${habit[0]}`, habit[1](field.id.text));
  return field;
}

export function parseViewField(cursor: Cursor): FieldNode {
  const field = plainField(cursor);
  const isOption = ['AS', 'REVERSE', 'ON', 'COLLATE'].some((word) => cursor.is(word)) && !cursor.is('RESULT', 1);
  if (isOption) {
    cursor.abandon(`A field of a view cannot be marked ${cursor.token.text}`, 'It takes only NOT NULL.');
  }
  return field;
}
