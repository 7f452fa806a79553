/** States the conditions of a role's grants: in words, and in the member `x-veranda-rules`. */
import { type Grant, isConditional } from '../../model/access.js';
import type { Formula, Operation, QName, Structure } from '../../model/app.js';
import { limitingHolders } from '../../model/links.js';
import { isSystemField } from '../../model/system-fields.js';
import type { Audience } from './rights.js';
import { codeList } from './words.js';

export const RULES = 'x-veranda-rules';

/** One grant. Those of one operation and resource add up. */
export interface StatedRule {
  readonly operation: Operation;
  readonly resource: QName;
  /** Absent beside a field, and where the grant has all the fields that the role has in this operation. */
  readonly fields?: readonly string[];
  readonly where?: string;
  readonly check?: string;
}

/** What limits an operation or a field. */
export interface Statement {
  readonly paragraphs: readonly string[];
  readonly rules: readonly StatedRule[];
}

const UNLIMITED: Statement = { paragraphs: [], rules: [] };

export function joined(...statements: readonly Statement[]): Statement {
  const rules = new Map(statements.flatMap(({ rules }) => rules).map((rule) => [JSON.stringify(rule), rule]));
  return { paragraphs: [...new Set(statements.flatMap(({ paragraphs }) => paragraphs))], rules: [...rules.values()] };
}

export const saying = (...paragraphs: readonly string[]): Statement => ({ paragraphs, rules: [] });

/** The `description` and the rules of an operation or a schema. */
export function stated(
  { paragraphs, rules }: Statement,
  description: unknown = undefined,
): { description: string | undefined; [RULES]: readonly StatedRule[] | undefined } {
  return {
    description: [description, ...paragraphs].filter(Boolean).join('\n\n') || undefined,
    [RULES]: rules.length > 0 ? rules : undefined,
  };
}

/** On one line, and without its comments. */
export function formulaText({ text }: Formula): string {
  const textOrGap = /('(?:[^'\\]|\\[\s\S])*')|(?:\s|--.*|\/\*[\s\S]*?\*\/)+/g;
  return text.replace(textOrGap, (_, quoted?: string) => quoted ?? ' ').trim();
}

const code = (formula: Formula): string => `\`${formulaText(formula)}\``;

/** Completes "where …". */
function conditionWords(operation: Operation, { where, check }: Grant): string {
  if (operation !== 'UPDATE') {
    const parts = [where, check].flatMap((part) => (part ? [code(part)] : []));
    return parts.join(' and ');
  }
  if (where && !check) return `${code(where)} holds before and after the change`;
  return [where && `${code(where)} holds before the change`, check && `${code(check)} holds after the change`]
    .filter(Boolean)
    .join(' and ');
}

function anyOfWords(operation: Operation, grants: readonly Grant[]): string {
  return grants.map((grant) => `where ${conditionWords(operation, grant)}`).join(', or ');
}

function ruleOf(operation: Operation, resource: QName, { where, check }: Grant): StatedRule {
  return { operation, resource, where: where && formulaText(where), check: check && formulaText(check) };
}

function rulesOf({ access }: Audience, operation: Operation, resource: QName): StatedRule[] {
  const all = access.allowed(operation, resource);
  return access.grants(operation, resource).map((grant) => ({
    ...ruleOf(operation, resource, grant),
    fields: grant.fields.size === all?.size ? undefined : [...grant.fields].filter((field) => !isSystemField(field)),
  }));
}

/** The grants that have a field, unless it goes with every row to which the operation applies. */
function limitingGrants({ access }: Audience, operation: Operation, resource: QName, field: string): Grant[] {
  const grants = access.grants(operation, resource);
  const having = grants.filter(({ fields }) => fields.has(field));
  return having.length === grants.length || !having.every(isConditional) ? [] : having;
}

const FIELD_WORDS: Partial<Record<Operation, string>> = { SELECT: 'Shown', INSERT: 'Given', UPDATE: 'Changed' };

/** What limits a field further than its record. */
export function fieldRules(audience: Audience, operation: Operation, { name }: Structure, field: string): Statement {
  const grants = limitingGrants(audience, operation, name, field);
  if (grants.length === 0) return UNLIMITED;
  return {
    paragraphs: [`${FIELD_WORDS[operation]} only ${anyOfWords(operation, grants)}.`],
    rules: grants.map((grant) => ruleOf(operation, name, grant)),
  };
}

/** One sentence for each set of fields that share their grants. */
function fieldParagraphs(audience: Audience, operation: Operation, resource: QName): string[] {
  const byWords = new Map<string, string[]>();
  for (const field of audience.access.allowed(operation, resource) ?? []) {
    const words = anyOfWords(operation, limitingGrants(audience, operation, resource, field));
    if (words && FIELD_WORDS[operation]) byWords.set(words, [...(byWords.get(words) ?? []), field]);
  }
  return [...byWords].map(([words, fields]) => {
    const verb = operation === 'SELECT' ? (fields.length > 1 ? 'are' : 'is') : 'may be';
    return `${codeList(fields)} ${verb} ${FIELD_WORDS[operation]?.toLowerCase()} only ${words}.`;
  });
}

function rowWords(operation: Operation, { name, kind }: Structure, words: string): string {
  const row = `A \`${name}\`${kind === 'view' ? ' row' : ''}`;
  if (operation === 'SELECT') return `${row} is shown only ${words}. Any other is as good as absent.`;
  const done = { INSERT: 'created', UPDATE: 'updated', ACTIVATE: 'activated', DEACTIVATE: 'deactivated', EXECUTE: '' };
  return `${row} may be ${done[operation]} only ${words}. Otherwise the answer is 403 \`rule_not_met\`.`;
}

/** The conditions of one operation, on rows and on fields. */
export function grantRules(audience: Audience, operation: Operation, structure: Structure): Statement {
  const { access } = audience;
  const { name } = structure;
  const grants = access.grants(operation, name);
  if (!grants.some(isConditional)) return UNLIMITED;
  return {
    paragraphs: [
      ...(grants.every(isConditional) ? [rowWords(operation, structure, anyOfWords(operation, grants))] : []),
      ...fieldParagraphs(audience, operation, name),
    ],
    rules: rulesOf(audience, operation, name),
  };
}

/** What the parents of a nested record must meet for it to be there at all. */
export function parentRules(audience: Audience, structure: Structure): Statement {
  const { workspace, access } = audience;
  return joined(
    ...limitingHolders(workspace, access, structure).map(({ name }) => {
      const words = anyOfWords('SELECT', access.grants('SELECT', name));
      return {
        paragraphs: [`A \`${structure.name}\` is hidden with the \`${name}\` above it, which is shown only ${words}.`],
        rules: rulesOf(audience, 'SELECT', name),
      };
    }),
  );
}

export function readRules(audience: Audience, structure: Structure): Statement {
  return joined(grantRules(audience, 'SELECT', structure), parentRules(audience, structure));
}

/** For a change to a record, which must first be there for the caller. */
export function changeRules(audience: Audience, structure: Structure, ...operations: Operation[]): Statement {
  const { name } = structure;
  const reading = audience.access.grants('SELECT', name);
  const hidden = reading[0]?.where && {
    paragraphs: [`A \`${name}\` is found only ${anyOfWords('SELECT', reading)}. For any other the answer is 404.`],
    rules: rulesOf(audience, 'SELECT', name),
  };
  return joined(
    ...operations.map((operation) => grantRules(audience, operation, structure)),
    hidden ?? UNLIMITED,
    parentRules(audience, structure),
  );
}

/** For the download of one field. */
export function fileRules(audience: Audience, structure: Structure, field: string): Statement {
  const words = anyOfWords('SELECT', limitingGrants(audience, 'SELECT', structure.name, field));
  const { paragraphs } = changeRules(audience, structure);
  return {
    paragraphs: words ? [...paragraphs, `The file is there only ${words}.`] : paragraphs,
    rules: readRules(audience, structure).rules,
  };
}
