import type { Operation, QName, Rule, Structure } from '../../model/app.js';
import { ANONYMOUS, AUTHENTICATED_USER, EVERYONE, PROFILE_OWNER, WORKSPACE_OWNER } from '../../model/roles.js';
import type { Action, Name, RuleNode } from '../syntax/tree.js';
import type { Entry, Program, Scope } from './program.js';
import { resolve, unknownField } from './resolve.js';
import { checkActions, type Matcher } from './resources.js';
import { checkConditionPlacement, withConditions } from './row-rules.js';
import type { Tables } from './tables.js';

/** The `GRANT` and `REVOKE` statements of one block. */
export interface BlockRules {
  /** Grants first. */
  readonly rules: readonly Rule[];
  readonly inclusions: readonly { readonly holder: QName; readonly included: QName }[];
}

const HELD_WITHOUT_OPERATOR = [EVERYONE, ANONYMOUS, AUTHENTICATED_USER, PROFILE_OWNER, WORKSPACE_OWNER];

function resolveFields(
  program: Program,
  entry: Entry | undefined,
  action: Action,
  effect: Rule['effect'],
): string[] | undefined {
  const { report } = program;
  const { at, operation, fields } = action;
  if (!fields) return undefined;
  const structure = entry && program.declarations.get(entry);
  if (!entry || !structure || !('fields' in structure)) {
    return report.error(at, 'A list of fields needs a single table or view');
  }
  const known = fields.filter((field) => isField(program, entry, structure, field));
  if (operation === 'ACTIVATE' || operation === 'DEACTIVATE') {
    return report.warn(at, `The list of fields is ignored: ${operation} applies to a whole record`);
  }
  for (const field of known) {
    if (operation !== 'SELECT' && !action.implied && structure.fields.get(field.text)?.computed) {
      report.error(field, `${field.text} is computed, so nobody can ${operation} it`, 'Leave it out of this list.');
    }
    if (effect === 'revoke' || operation === 'SELECT' || !structure.fields.get(field.text)?.reserved) continue;
    const hint = "Only a system token and the app's code write it. Grant a command that does.";
    report.warn(field, `Granting ${operation} on ${field.text} has no effect: the field is RESERVED`, hint);
  }
  return [...new Set(known.map(({ text }) => text))];
}

function isField(program: Program, entry: Entry, structure: Structure, field: Name): boolean {
  if (structure.fields.has(field.text)) return true;
  const container = structure.containers.get(field.text);
  if (container) {
    const hint = `The child table ${container.of} needs rules of its own.`;
    program.report.warn(field, `Listing the container ${field.text} has no effect`, hint);
  } else if (!program.damaged.has(entry)) {
    const { message, hint } = unknownField(program, entry.name, field.text, structure.fields.keys());
    program.report.missing(field.text, field, message, hint);
  }
  return false;
}

function compileRule(tables: Tables, match: Matcher, scope: Scope, node: RuleNode, role: QName): Rule[] {
  const { program } = tables;
  if (!('target' in node.right)) return [];
  const { actions, target } = node.right;
  checkActions(program, actions, target);
  const matched = match(scope, target, 'rule');
  if (!matched) return [];
  const byFields = new Map<string | undefined, Rule & { operations: Set<Operation> }>();
  for (const action of actions) {
    const fields = resolveFields(program, matched.entry, action, node.kind);
    const rule = byFields.get(fields?.join()) ?? {
      effect: node.kind,
      role,
      operations: new Set(),
      resources: matched.resources,
      ...(fields && { fields }),
    };
    byFields.set(fields?.join(), rule);
    rule.operations.add(action.operation);
  }
  return withConditions(tables, scope, node, matched.resources, [...byFields.values()]);
}

/** Compiles the rules of a workspace's body or of an `ALTER` block. */
export function compileRules(tables: Tables, match: Matcher, scope: Scope): BlockRules {
  const { program } = tables;
  const { report } = program;
  const byEffect = { grant: [] as Rule[], revoke: [] as Rule[] };
  const inclusions: BlockRules['inclusions'][number][] = [];
  let revoked = false;
  for (const node of scope.rules) {
    if (node.kind === 'grant' && revoked && !scope.alters) {
      report.error(node.at, 'A GRANT cannot follow a REVOKE in one workspace', 'Move it above the first REVOKE.');
    }
    revoked ||= node.kind === 'revoke';
    checkConditionPlacement(report, node);
    const holder = resolve(program, scope, node.role, 'role')?.name ?? '';
    if ('target' in node.right) {
      for (const rule of compileRule(tables, match, scope, node, holder)) byEffect[node.kind].push(rule);
    } else if (node.kind === 'revoke') {
      report.error(node.right, 'A role cannot be revoked', 'Remove the GRANT that gives it, or revoke single rights.');
    } else {
      const included = resolve(program, scope, node.right, 'role');
      if (included) inclusions.push({ holder, included: included.name });
      if (included?.node.reserved && HELD_WITHOUT_OPERATOR.includes(holder)) {
        const hint = 'Remove this GRANT, or the word RESERVED.';
        report.warn(node.right, `${included.name} is RESERVED, but this gives it to whoever holds ${holder}`, hint);
      }
    }
  }
  return { rules: [...byEffect.grant, ...byEffect.revoke], inclusions };
}
