import type { Operation } from '../../model/app.js';
import type { Cursor } from './cursor.js';
import { parseCheck, parseCondition } from './expressions.js';
import { CHANGES } from './extensions.js';
import {
  type Action,
  type LimitNode,
  type Name,
  type RateNode,
  type ResourceKind,
  type RuleNode,
  spell,
  type Target,
  type Word,
} from './tree.js';

const OPERATIONS: readonly Operation[] = ['SELECT', ...CHANGES, 'EXECUTE'];
const ONE: Record<string, ResourceKind> = { COMMAND: 'command', QUERY: 'query', TABLE: 'table', VIEW: 'view' };
const MANY: Record<string, ResourceKind> = { COMMANDS: 'command', QUERIES: 'query', TABLES: 'table', VIEWS: 'view' };

const UNITS = Object.fromEntries(
  Object.entries({ SECOND: 1, MINUTE: 60, HOUR: 3600, DAY: 86_400, YEAR: 365 * 86_400 }).flatMap(([unit, seconds]) => [
    [unit, seconds],
    [`${unit}S`, seconds],
  ]),
);

/** Parses what follows `RATE`. */
export function parseRate(cursor: Cursor): RateNode {
  const id = cursor.id("the rate's name");
  const count = cursor.isId() ? cursor.name() : cursor.integer('a number of calls');
  cursor.expect('PER');
  const units = cursor.isId() ? undefined : cursor.integer('a period such as HOUR or 5 MINUTES');
  const unitSeconds = cursor.choose(UNITS);
  let more = cursor.accept('PER');
  const scope = more ? cursor.acceptOneOf(['APP', 'WORKSPACE']) : undefined;
  if (scope === 'APP') cursor.expect('PARTITION');
  if (scope) more = cursor.accept('PER');
  const per = more ? cursor.choose({ SUBJECT: 'subject', IP: 'ip' } as const) : undefined;
  return { kind: 'rate', id, count, units, unitSeconds, perWorkspace: scope === 'WORKSPACE', per };
}

function acceptTag(cursor: Cursor): Name | undefined {
  if (cursor.isLike('RATE', 1) || !cursor.accept('WITH')) return undefined;
  cursor.expect('TAG');
  return cursor.name('a tag');
}

function target(cursor: Cursor): Target {
  const at = cursor.token;
  if (cursor.accept('ALL')) return { at, kind: cursor.choose(MANY), tag: acceptTag(cursor) };
  const kind = cursor.choose(ONE);
  return { at, kind, name: cursor.name(`a ${kind}`) };
}

function action(cursor: Cursor): Action {
  if (cursor.isLike('DELETE')) cursor.fail('an operation', 'Records are never deleted: write DEACTIVATE.');
  return { at: cursor.token, operation: cursor.oneOf(OPERATIONS) };
}

/** Parses what follows `LIMIT`. */
export function parseLimit(cursor: Cursor, description: string | undefined): LimitNode {
  const id = cursor.id("the limit's name");
  let actions: Action[] = [];
  if (!cursor.accept('ON')) {
    actions = cursor.list(() => action(cursor));
    cursor.expect('ON');
  }
  const at = cursor.token;
  const each = cursor.accept('EACH');
  const on: Target = each ? { at, kind: cursor.choose(ONE), tag: acceptTag(cursor) } : target(cursor);
  cursor.expect('WITH', 'RATE');
  const rate = cursor.name('a rate');
  return { kind: 'limit', id, description, actions, target: on, each: each || on.name !== undefined, rate };
}

function acceptFields(cursor: Cursor): Word[] | undefined {
  if (!cursor.is('(')) return undefined;
  return cursor.enclosed(() => {
    const name = cursor.name('a field');
    return { ...name, text: spell(name) };
  });
}

function grantedAction(cursor: Cursor): Action[] {
  if (!cursor.isLike('ERASE')) return [{ ...action(cursor), fields: acceptFields(cursor) }];
  cursor.report.warn(cursor.token, 'ERASE has no effect in this release: records are only deactivated');
  cursor.expect('ERASE');
  return [];
}

function grantedActions(cursor: Cursor): Action[] {
  const at = cursor.token;
  if (!cursor.accept('ALL')) return cursor.list(() => grantedAction(cursor)).flat();
  const fields = acceptFields(cursor);
  return (['SELECT', 'INSERT', 'UPDATE'] as const).map((operation) => ({ at, operation, fields, implied: true }));
}

/** Parses what follows `GRANT` or `REVOKE`. */
export function parseRule(cursor: Cursor, kind: RuleNode['kind']): RuleNode {
  const at = cursor.peek(-1);
  let right: RuleNode['right'];
  if (cursor.is('.', 1) || cursor.isLike('TO', 1) || cursor.isLike('FROM', 1)) right = cursor.name('a role');
  else {
    const actions = grantedActions(cursor);
    cursor.expect('ON');
    right = { actions, target: target(cursor) };
  }
  cursor.expect(kind === 'grant' ? 'TO' : 'FROM');
  const role = cursor.name('a role');
  const where = cursor.accept('WHERE') ? parseCondition(cursor) : undefined;
  if (cursor.is('WITH') && cursor.is('CHECK', 1)) cursor.fail('CHECK', 'Leave WITH out.');
  const check = cursor.accept('CHECK') ? parseCheck(cursor) : undefined;
  if (check && cursor.is('WHERE')) cursor.abandon('WHERE must come before CHECK');
  return { kind, at, right, role, where, check };
}
