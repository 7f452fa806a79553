import type { Report, Source } from '../diagnostics.js';
import { parseLimit, parseRate, parseRule } from './access.js';
import { Cursor } from './cursor.js';
import { parseEngine } from './extensions.js';
import { tokenize } from './lexer.js';
import { block, ENGINE_ONLY, ROOT_ONLY, statements, WORKSPACE_ONLY } from './recovery.js';
import { parseItems, parseTable, parseView } from './structures.js';
import type { Statement, TableNode, Word } from './tree.js';

/** The descriptor of a workspace, under its default name unless `id` is given. */
export function descriptorTable(workspace: Word, id?: Word): TableNode {
  const { source, offset, text } = workspace;
  return {
    kind: 'table',
    id: id ?? { source, offset, text: `${text}Descriptor` },
    abstract: false,
    descriptor: true,
    items: [],
    tags: [],
  };
}

function descriptor(cursor: Cursor, workspace: Word): Statement {
  const at = cursor.token;
  cursor.expect('DESCRIPTOR');
  const table = descriptorTable(workspace, cursor.isId() ? cursor.id() : undefined);
  const items = parseItems(cursor);
  cursor.omitSemicolon();
  return { kind: 'descriptor', at, table: { ...table, description: at.comment, items } };
}

function workspace(cursor: Cursor, description: string | undefined): Statement {
  const modifier = cursor.acceptOneOf(['ABSTRACT', 'ALTERABLE']);
  if (cursor.accept('POOL')) {
    cursor.expect('OF');
    cursor.report.warn(cursor.peek(-2), 'POOL OF has no effect: this is an ordinary workspace type');
  }
  cursor.expect('WORKSPACE');
  const id = cursor.id("the workspace's name");
  const bases = cursor.accept('INHERITS') ? cursor.list(() => cursor.name('a workspace')) : [];
  const first = cursor.index + 1;
  const body = block(cursor, () =>
    cursor.index === first && cursor.isLike('DESCRIPTOR') ? [descriptor(cursor, id)] : workspaceStatement(cursor),
  );
  const [abstract, alterable] = [modifier === 'ABSTRACT', modifier === 'ALTERABLE'];
  return { kind: 'workspace', id, description, abstract, alterable, bases, statements: body };
}

function role(cursor: Cursor, description: string | undefined): Statement {
  const reservedFirst = cursor.accept('RESERVED');
  const published = cursor.accept('PUBLISHED');
  const reserved = reservedFirst || cursor.accept('RESERVED');
  cursor.expect('ROLE');
  return { kind: 'role', id: cursor.id("the role's name"), description, published, reserved };
}

function startsTable(cursor: Cursor): boolean {
  return cursor.isLike('TABLE', cursor.isLike('ABSTRACT') ? 1 : 0);
}

/** The statements that may stand both at the top level and in a workspace. */
function commonStatement(cursor: Cursor, inWorkspace: boolean): Statement[] {
  const { comment, text } = cursor.token;
  const startsWith = (words: readonly string[]): boolean => words.some((word) => cursor.isLike(word));
  if (startsWith(['WORKSPACE', 'ABSTRACT', 'ALTERABLE', 'POOL'])) return [workspace(cursor, comment)];
  if (startsWith(['ROLE', 'PUBLISHED', 'RESERVED'])) return [role(cursor, comment)];
  if (cursor.accept('EXTENSION')) return parseEngine(cursor, inWorkspace);
  if (startsWith(ENGINE_ONLY)) {
    cursor.abandon(`${text} must be inside an EXTENSION ENGINE block`, 'Write EXTENSION ENGINE BUILTIN ( … );');
  }
  if (startsWith(['CREATE'])) cursor.abandon('A declaration does not start with CREATE', 'Leave the word out.');
  const keywords = ['WORKSPACE', 'ABSTRACT', 'ALTERABLE', 'ROLE', 'PUBLISHED', 'RESERVED'];
  cursor.acceptOneOf([...keywords, ...(inWorkspace ? WORKSPACE_ONLY : ROOT_ONLY)]);
  const example = inWorkspace ? 'TABLE, TYPE, ROLE or GRANT' : 'APPLICATION or WORKSPACE';
  return cursor.fail(`a statement such as ${example}`);
}

function workspaceStatement(cursor: Cursor): Statement[] {
  const { comment: description, text } = cursor.token;
  if (startsTable(cursor)) return [parseTable(cursor, description)];
  if (cursor.accept('TYPE')) {
    return [{ kind: 'type', id: cursor.id("the type's name"), description, items: parseItems(cursor) }];
  }
  if (cursor.accept('VIEW')) return [parseView(cursor, description)];
  if (cursor.accept('GRANT')) return [parseRule(cursor, 'grant')];
  if (cursor.accept('REVOKE')) return [parseRule(cursor, 'revoke')];
  if (cursor.accept('RATE')) return [parseRate(cursor)];
  if (cursor.accept('LIMIT')) return [parseLimit(cursor, description)];
  if (cursor.accept('TAG')) {
    const id = cursor.id("the tag's name");
    return [{ kind: 'tag', id, description, feature: cursor.accept('FEATURE') ? cursor.string().text : undefined }];
  }
  if (cursor.accept('USE')) {
    cursor.expect('WORKSPACE');
    return [{ kind: 'useWorkspace', name: cursor.id('a workspace') }];
  }
  if (cursor.isLike('DESCRIPTOR')) cursor.abandon('DESCRIPTOR must be the first statement of a WORKSPACE');
  if (ROOT_ONLY.some((word) => cursor.isLike(word))) {
    cursor.abandon(
      `${text} cannot be inside a workspace`,
      'Move it to the top level, or close the workspace above it.',
    );
  }
  return commonStatement(cursor, true);
}

function importSchema(cursor: Cursor): Statement {
  cursor.expect('SCHEMA');
  const path = cursor.string("the package's path");
  const alias = cursor.accept('AS') ? cursor.id() : undefined;
  if (!cursor.is('IMPORT')) cursor.omitSemicolon();
  return { kind: 'import', path, alias };
}

function rootStatement(cursor: Cursor): Statement[] {
  const at = cursor.token;
  if (cursor.accept('IMPORT')) return [importSchema(cursor)];
  if (cursor.accept('APPLICATION')) {
    cursor.id("the application's name");
    const uses = block(cursor, () => {
      cursor.expect('USE');
      return [cursor.id('a package')];
    });
    return [{ kind: 'application', at, uses }];
  }
  if (cursor.accept('DECLARE')) {
    const id = cursor.id("the variable's name");
    cursor.oneOf(['int32', 'int']);
    cursor.expect('DEFAULT');
    return [{ kind: 'variable', id, value: cursor.integer() }];
  }
  if (cursor.accept('TEMPLATE')) {
    const id = cursor.id("the template's name");
    cursor.expect('OF', 'WORKSPACE');
    cursor.name('a workspace');
    cursor.expect('SOURCE');
    cursor.id();
    cursor.report.warn(at, 'TEMPLATE has no effect: a new workspace starts empty');
    return [{ kind: 'template', id }];
  }
  if (cursor.accept('ALTER')) {
    cursor.expect('WORKSPACE');
    const name = cursor.name('a workspace');
    return [{ kind: 'alter', name, statements: block(cursor, () => workspaceStatement(cursor)) }];
  }
  const misplaced = startsTable(cursor) ? 'TABLE' : WORKSPACE_ONLY.find((word) => cursor.isLike(word));
  if (misplaced) {
    cursor.abandon(`${misplaced} must be inside a workspace`, 'Move it into a WORKSPACE or ALTER WORKSPACE block.');
  }
  return commonStatement(cursor, false);
}

/** Parses one file. What has a syntax error is reported and left out. */
export function parseFile(source: Source, report: Report): Statement[] {
  const cursor = new Cursor(tokenize(source, report), report);
  return statements(cursor, () => rootStatement(cursor));
}
