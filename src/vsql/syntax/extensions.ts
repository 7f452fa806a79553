import type { Cursor } from './cursor.js';
import { parseType } from './data-types.js';
import { block } from './recovery.js';
import { parseWith } from './structures.js';
import type {
  Argument,
  DeclarationNode,
  ExtensionKind,
  FunctionNode,
  Storages,
  StorageUseNode,
  TriggerNode,
} from './tree.js';

/** The four kinds of record change. */
export const CHANGES = ['INSERT', 'UPDATE', 'ACTIVATE', 'DEACTIVATE'] as const;

const SCOPES: Readonly<Record<string, ExtensionKind>> = {
  COMMANDS: 'command',
  QUERIES: 'query',
  PROJECTORS: 'projector',
  JOBS: 'job',
};

type Parser = (cursor: Cursor, description: string | undefined) => DeclarationNode;

function storageUses(cursor: Cursor, keyword: string): StorageUseNode[] {
  if (!cursor.accept(keyword)) return [];
  return cursor.enclosed(() => ({
    storage: cursor.name('a storage'),
    entities: cursor.is('(') ? cursor.enclosed(() => cursor.name('a table or view')) : [],
  }));
}

function storages(cursor: Cursor): Storages {
  return { state: storageUses(cursor, 'STATE'), intents: storageUses(cursor, 'INTENTS') };
}

function argument(cursor: Cursor): Argument {
  const keyword = cursor.is('.', 1) ? undefined : (['any', 'void'] as const).find((word) => cursor.acceptExact(word));
  return keyword ?? cursor.name('a type');
}

function returns(cursor: Cursor): Argument | undefined {
  return cursor.accept('RETURNS') ? argument(cursor) : undefined;
}

const command: Parser = (cursor, comment) => {
  const id = cursor.id("the command's name");
  let param: Argument | undefined;
  let unloggedParam: Argument | undefined;
  if (cursor.accept('(')) {
    const startsUnlogged = cursor.isLike('UNLOGGED') && cursor.isId(1) && !cursor.is('UNLOGGED', 1);
    if (!startsUnlogged && !cursor.is(')')) param = argument(cursor);
    if ((param && cursor.acceptComma()) || cursor.isLike('UNLOGGED')) {
      if (!cursor.accept('UNLOGGED')) cursor.fail('UNLOGGED', 'A command takes one type, and one more as UNLOGGED.');
      unloggedParam = argument(cursor);
    }
    cursor.expect(')');
  }
  const uses = storages(cursor);
  return { kind: 'command', id, param, unloggedParam, ...uses, result: returns(cursor), ...parseWith(cursor, comment) };
};

const query: Parser = (cursor, comment) => {
  const id = cursor.id("the query's name");
  let param: Argument | undefined;
  if (cursor.accept('(')) {
    if (!cursor.is(')')) param = argument(cursor);
    cursor.expect(')');
  }
  const state = storageUses(cursor, 'STATE');
  return { kind: 'query', id, param, state, intents: [], result: returns(cursor), ...parseWith(cursor, comment) };
};

function trigger(cursor: Cursor): TriggerNode {
  const at = cursor.token;
  if (cursor.acceptExact('CRON')) {
    cursor.string();
    return { kind: 'cron', at, changes: [], targets: [] };
  }
  cursor.expect('AFTER');
  let kind: TriggerNode['kind'] = 'change';
  const changes: (typeof CHANGES)[number][] = [];
  if (cursor.accept('EXECUTE')) {
    kind = cursor.accept('WITH') ? 'param' : 'execute';
    if (kind === 'param') cursor.expect('PARAM');
  } else {
    do changes.push(cursor.oneOf(CHANGES));
    while (cursor.accept('OR'));
  }
  cursor.expect('ON');
  return { kind, at, changes, targets: cursor.is('(') ? cursor.enclosed(() => cursor.name()) : [cursor.name()] };
}

function projector(cursor: Cursor, description: string | undefined, sync = false): DeclarationNode {
  const id = cursor.id("the projector's name");
  const triggers = [trigger(cursor)];
  while (cursor.accept('OR')) triggers.push(trigger(cursor));
  const uses = storages(cursor);
  if (cursor.accept('INCLUDING')) {
    cursor.expect('ERRORS');
    cursor.report.warn(cursor.peek(-2), 'INCLUDING ERRORS has no effect: a failed command leaves no event');
  }
  return { kind: 'projector', id, description, sync, triggers, ...uses };
}

const syncProjector: Parser = (cursor, description) => {
  cursor.expect('PROJECTOR');
  return projector(cursor, description, true);
};

const job: Parser = (cursor, description) => {
  const id = cursor.id("the job's name");
  const schedule = cursor.token.kind === 'string' ? cursor.string() : undefined;
  return { kind: 'job', id, description, schedule, ...storages(cursor) };
};

const recordTrigger: Parser = (cursor, description) => {
  const id = cursor.id("the trigger's name");
  if (cursor.isLike('AFTER')) cursor.fail('BEFORE', 'Code that runs after a change is a PROJECTOR.');
  cursor.expect('BEFORE');
  const operations = new Set<'INSERT' | 'UPDATE'>();
  do operations.add(cursor.oneOf(['INSERT', 'UPDATE']));
  while (cursor.accept('OR'));
  cursor.expect('ON');
  if (cursor.is('TABLE') && cursor.isId(1) && !cursor.is('STATE', 1))
    cursor.fail("the table's name", 'Leave TABLE out.');
  const table = cursor.name('a table');
  const state = storageUses(cursor, 'STATE');
  if (cursor.is('INTENTS')) cursor.abandon('A trigger has no INTENTS', 'It changes only the record that it is given.');
  return { kind: 'trigger', id, description, operations: [...operations], table, state, intents: [] };
};

function parameter(cursor: Cursor): FunctionNode['params'][number] {
  const first = cursor.token;
  const type = parseType(cursor);
  return cursor.isId() && cursor.peek(-1) === first ? { name: first.text, type: parseType(cursor) } : { type };
}

const checkFunction: Parser = (cursor, description) => {
  const id = cursor.id("the function's name");
  cursor.expect('(');
  const params = cursor.is(')') ? [] : cursor.list(() => parameter(cursor));
  cursor.expect(')', 'RETURNS');
  return { kind: 'function', id, description, params, result: parseType(cursor) };
};

const storage: Parser = (cursor, description) => {
  const id = cursor.id("the storage's name");
  const operations = cursor.enclosed(() => {
    const writes = cursor.choose({ GET: false, GETBATCH: false, READ: false, INSERT: true, UPDATE: true });
    cursor.expect('SCOPE');
    return { writes, users: cursor.enclosed(() => cursor.choose(SCOPES)) };
  });
  let entity: 'table' | 'view' | undefined;
  while (cursor.accept('ENTITY')) entity = cursor.choose({ RECORD: 'table', VIEW: 'view' } as const);
  const readers = operations.flatMap(({ writes, users }) => (writes ? [] : users));
  const writers = operations.flatMap(({ writes, users }) => (writes ? users : []));
  return { kind: 'storage', id, description, readers, writers, entity };
};

const IN_WORKSPACE = {
  COMMAND: command,
  QUERY: query,
  PROJECTOR: projector,
  SYNC: syncProjector,
  JOB: job,
  TRIGGER: recordTrigger,
  FUNCTION: checkFunction,
};

const AT_ROOT = { FUNCTION: checkFunction, STORAGE: storage };

/** Parses what follows `EXTENSION`. */
export function parseEngine(cursor: Cursor, inWorkspace: boolean): DeclarationNode[] {
  cursor.expect('ENGINE');
  cursor.oneOf(['BUILTIN', 'WASM']);
  return block(cursor, () => {
    const { comment } = cursor.token;
    if (!inWorkspace && !cursor.is('FUNCTION') && Object.keys(IN_WORKSPACE).some((word) => cursor.is(word))) {
      cursor.abandon(`${cursor.token.text} must be inside a workspace`, 'Move its EXTENSION ENGINE block into one.');
    }
    return [cursor.choose<Parser>(inWorkspace ? IN_WORKSPACE : AT_ROOT)(cursor, comment)];
  });
}
