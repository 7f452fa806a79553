/** Rights and their changes, for a terminal. */
import type { App } from '../../model/app.js';
import { isSystemField } from '../../model/system-fields.js';
import type { Change, RoleChanges } from './changes.js';
import type { Right, RoleRights } from './rights.js';

const FIELDS_WIDTH = 44;

/** A cell may have several lines. */
function table(rows: readonly (readonly string[])[]): string[] {
  const lines = rows.flatMap((row) => {
    const cells = row.map((cell) => cell.split('\n'));
    const height = Math.max(...cells.map((cell) => cell.length));
    return Array.from({ length: height }, (_, line) => cells.map((cell) => cell[line] ?? ''));
  });
  const widths = (lines[0] ?? []).map((_, column) => Math.max(...lines.map((line) => line[column]?.length ?? 0)));
  return lines.map((line) => `  ${line.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join('  ')}`.trimEnd());
}

const wrapped = (text: string): string =>
  text.replace(new RegExp(`(.{1,${FIELDS_WIDTH}})(?: |$)`, 'g'), '$1\n').trimEnd();

function fieldsText(app: App, { resource, operation, fields }: Right): string {
  const found = app.declarations.get(resource);
  if (!fields || !found || !('fields' in found)) return '';
  const possible = [...found.fields.values()].filter(
    ({ name, computed }) => !isSystemField(name) && (operation === 'SELECT' || !computed),
  );
  const lacking = possible.map(({ name }) => name).filter((name) => !fields.includes(name));
  if (lacking.length === 0) return 'all';
  if (fields.length === 0) return 'none';
  return lacking.length < fields.length ? `all but ${lacking.join(', ')}` : fields.join(', ');
}

function ruleParts({ where, check, hiddenWith }: Right): string[] {
  const parts = [
    where && `WHERE ${where}`,
    check && `CHECK (${check})`,
    hiddenWith && `hidden with ${hiddenWith.join(', ')}`,
  ];
  return parts.filter((part) => part !== undefined);
}

/** Operations that follow each other with the same fields and rule share a row. */
function rightRows(app: App, rights: readonly Right[]): string[][] {
  const rows: { resource: string; operations: string[]; fields: string; rule: string }[] = [];
  for (const right of rights) {
    const { resource, operation } = right;
    const [fields, rule] = [fieldsText(app, right), ruleParts(right).join('\n')];
    const last = rows.at(-1);
    const isAlike =
      last?.resource === resource &&
      last.rule === rule &&
      (last.fields === fields || (last.fields === 'all' && fields === ''));
    if (isAlike) last.operations.push(operation);
    else rows.push({ resource, operations: [operation], fields, rule });
  }
  return rows.map(({ resource, operations, fields, rule }, index) => [
    rows[index - 1]?.resource === resource ? '' : resource,
    wrapped(operations.join(', ')),
    wrapped(fields),
    rule,
  ]);
}

export function rightsText(app: App, roles: readonly RoleRights[]): string {
  const sections = roles.map(({ workspace, role, includes, rights }) => [
    `${role} in ${workspace}${includes.length > 0 ? `, with ${includes.join(', ')}` : ''}`,
    ...(rights.length > 0
      ? table([['Resource', 'Operations', 'Fields', 'Rule'], ...rightRows(app, rights)])
      : ['  Nothing']),
  ]);
  return sections.map((lines) => lines.join('\n')).join('\n\n') || `${app.name} grants nothing of its own.`;
}

function rulesText(rights: readonly Right[] = [], fields?: readonly string[]): string {
  const having = rights.filter((right) => !fields || fields.some((name) => right.fields?.includes(name)));
  const rules = having.map((right) => ruleParts(right).join(' '));
  return rules.includes('') || rules.length === 0 ? 'no rule' : rules.join(', or ');
}

function changeText({ effect, kind, fields, before, after }: Change): string {
  const opens = effect === 'opens';
  const names = fields?.join(', ');
  const [was, is] = [rulesText(before, fields), rulesText(after, fields)];
  const rule = opens && is !== 'no rule' ? `\n  ${is}` : '';
  switch (kind) {
    case 'role':
      return opens ? 'is now included' : 'is no longer included';
    case 'operation':
      return opens ? `is now allowed${rule}` : 'is no longer allowed';
    case 'fields':
      return opens ? `gains ${names}${rule}` : `loses ${names}`;
    case 'formula':
      return `computes ${names} differently`;
    case 'required':
      return `now needs ${names}`;
    case 'rows': {
      const rows = `may ${opens ? 'reach more' : 'reach fewer'} rows${names ? ` of ${names}` : ''}`;
      return was === is
        ? `${rows}, by a change in what it rests on\n  still: ${is}`
        : `${rows}\n  was: ${was}\n  now: ${is}`;
    }
  }
}

export function changesText(roles: readonly RoleChanges[]): string {
  const sections = roles.map(({ workspace, role, changes }) => [
    `${role} in ${workspace}`,
    ...table(changes.map((change) => [change.effect, change.resource, change.operation ?? '', changeText(change)])),
  ]);
  return sections.map((lines) => lines.join('\n')).join('\n\n') || 'No role gains or loses anything.';
}
