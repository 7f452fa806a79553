/** The two kinds of list at which parsing resumes after a syntax error: statements, and the items of a structure. */

import { ABANDONED, type Cursor } from './cursor.js';

/** The first words of the statements that stand only at the top level of a file. */
export const ROOT_ONLY = ['IMPORT', 'APPLICATION', 'DECLARE', 'TEMPLATE', 'ALTER'];

/** The first words of the statements that stand only in a workspace. */
export const WORKSPACE_ONLY = ['TABLE', 'TYPE', 'VIEW', 'TAG', 'RATE', 'LIMIT', 'GRANT', 'REVOKE', 'USE', 'DESCRIPTOR'];

/** The first words of the statements that stand only in an `EXTENSION ENGINE` block. */
export const ENGINE_ONLY = ['COMMAND', 'QUERY', 'SYNC', 'PROJECTOR', 'JOB', 'TRIGGER', 'FUNCTION', 'STORAGE'];

const ANYWHERE = ['WORKSPACE', 'ABSTRACT', 'ALTERABLE', 'POOL', 'EXTENSION', 'ROLE', 'PUBLISHED', 'RESERVED'];
const STATEMENT_WORDS = new Set([...ROOT_ONLY, ...WORKSPACE_ONLY, ...ENGINE_ONLY, ...ANYWHERE]);
const NEVER_AT_ROOT = [...WORKSPACE_ONLY, 'ROLE', 'PUBLISHED', 'RESERVED', 'EXTENSION', ')'];

function startsStatement(cursor: Cursor, ahead = 0): boolean {
  const { kind, text } = cursor.peek(ahead);
  return kind === 'word' && STATEMENT_WORDS.has(text);
}

/** Notes the words from `start` to here, so that their absence is not reported as a second error. */
function noteSkipped(cursor: Cursor, start: number): void {
  for (const { kind, text } of cursor.tokens.slice(start, cursor.index)) {
    const words = kind === 'string' || kind === 'bad' ? (text.match(/\w+/g) ?? []) : [text];
    for (const word of words) cursor.report.skipped.add(word);
  }
  cursor.silence();
}

/** Goes on as if the missing parentheses had been written. */
function closeTo(cursor: Cursor, open: number): void {
  cursor.unclosed -= cursor.open - open;
  cursor.open = open;
}

/** Goes on as if this closing parenthesis had not been written. */
function dropParenthesis(cursor: Cursor): void {
  cursor.next();
  cursor.open++;
  cursor.unclosed++;
}

function skipStatement(cursor: Cursor, open: number): void {
  while (!cursor.atEnd) {
    if (cursor.is(';') && cursor.open - open <= Math.max(cursor.unclosed, 0)) break;
    if (!cursor.is(')') || cursor.open > open) cursor.next();
    else if (open > 0 && cursor.unclosed >= 0) break;
    else dropParenthesis(cursor);
  }
  closeTo(cursor, open);
}

/** Whether this parenthesis would end a workspace whose statements plainly go on. */
function closesTooEarly(cursor: Cursor): boolean {
  if (cursor.unclosed >= 0 || cursor.open !== 1 || !cursor.is(')')) return false;
  return NEVER_AT_ROOT.some((word) => cursor.is(word, cursor.is(';', 1) ? 2 : 1));
}

/** Parses statements up to the end of the file or of the block. `statement` gives what one statement declares. */
export function statements<Node>(cursor: Cursor, statement: () => readonly Node[]): Node[] {
  const { open } = cursor;
  const nodes: Node[] = [];
  const atClose = (): boolean => cursor.atEnd || (open > 0 && cursor.is(')'));
  for (;;) {
    if (closesTooEarly(cursor)) {
      cursor.complain('This ")" has no "(" to close', 'Remove it.');
      dropParenthesis(cursor);
    }
    if (atClose()) return nodes;
    if (cursor.acceptExact(';')) continue;
    const start = cursor.index;
    try {
      const parsed = statement();
      if (!atClose() && !cursor.accept(';') && cursor.semicolonOptionalAt !== cursor.index) endWithoutSemicolon(cursor);
      for (const node of parsed) nodes.push(node);
    } catch (error) {
      if (error !== ABANDONED) throw error;
      skipStatement(cursor, open);
      noteSkipped(cursor, start);
    }
  }
}

function endWithoutSemicolon(cursor: Cursor): void {
  if (!startsStatement(cursor)) cursor.fail();
  const { source, end } = cursor.peek(-1);
  cursor.report.error({ source, offset: end }, 'Expected ";" after this statement', 'Statements are separated by ";".');
}

/** Parses statements in parentheses. */
export function block<Node>(cursor: Cursor, statement: () => readonly Node[]): Node[] {
  const opening = cursor.token;
  cursor.expect('(');
  const nodes = cursor.nested(() => statements(cursor, statement));
  if (!cursor.accept(')')) cursor.complain('This "(" is never closed', 'Add the missing ")".', opening);
  return nodes;
}

function skipItem(cursor: Cursor, open: number): void {
  while (!cursor.atEnd && !cursor.is(';') && !(cursor.open === open && (cursor.is(',') || cursor.is(')')))) {
    cursor.next();
  }
}

/** Takes what separates two items, and tells whether another follows. */
function continues(cursor: Cursor): boolean {
  if (cursor.is(',')) return cursor.acceptComma();
  if (cursor.is(')') || cursor.atEnd || (cursor.is(';') && cursor.unclosed > 0)) return false;
  if (cursor.is(';')) {
    cursor.complain('Expected "," or ")", found ";"', 'Fields are separated by commas.');
    cursor.next();
    return !cursor.is(')');
  }
  if (!cursor.token.startsLine || !cursor.isId() || cursor.is('WITH') || startsStatement(cursor)) {
    cursor.fail('"," or ")"');
  }
  const { source, end } = cursor.peek(-1);
  cursor.report.error({ source, offset: end }, 'Expected "," after this item', 'Fields are separated by commas.');
  return true;
}

/** Parses the items of a table, type or view, with their parentheses. */
export function items<Node>(cursor: Cursor, item: () => Node): Node[] {
  const opening = cursor.token;
  cursor.expect('(');
  const { open } = cursor;
  const nodes: Node[] = [];
  for (let more = !cursor.is(')'); more; ) {
    const start = cursor.index;
    try {
      const node = item();
      more = continues(cursor);
      nodes.push(node);
    } catch (error) {
      if (error !== ABANDONED) throw error;
      skipItem(cursor, open);
      noteSkipped(cursor, start);
      more = cursor.open === open && continues(cursor);
    }
  }
  if (!cursor.accept(')')) {
    cursor.complain('This "(" is never closed', 'Add the missing ")".', opening);
    closeTo(cursor, open - 1);
  }
  return nodes;
}
