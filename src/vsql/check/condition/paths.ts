/** Resolves the names in a grant's condition or a computed field, which may lead through refs. */
import type { Field, QName, Step } from '../../../model/app.js';
import { isFollowable, linkNamed } from '../../../model/links.js';
import { PARENT_ID } from '../../../model/system-fields.js';
import { didYouMean, eitherOf } from '../../suggest.js';
import type { PathNode, Word } from '../../syntax/tree.js';
import { isMember, maySearch } from '../resolve.js';
import type { Stored } from '../tables.js';
import { type FormulaContext, refuse, Unusable } from './context.js';

/** How many tables deep a condition may go, with all that it leads to. */
export const MAX_RULE_DEPTH = 8;

const BUILT_IN = ['CURRENT_USER', 'NOW', 'TRUE', 'FALSE', 'NULL'];

/** The last name of a path, and the table in which it is looked up. */
export interface PathEnd {
  readonly steps: readonly Step[];
  readonly owner: Stored;
  readonly name: Word;
}

/** The names of a path. `sys.ID` is one. */
export function namesOf({ words }: PathNode): Word[] {
  const names: Word[] = [];
  for (const word of words) {
    const last = names.at(-1);
    if (last?.text === 'sys') names[names.length - 1] = { ...last, text: `sys.${word.text}` };
    else names.push(word);
  }
  return names;
}

function linksOf({ tables }: FormulaContext, owner: Stored): string[] {
  const structure = tables.structureOf(owner);
  return [...structure.containers.keys(), ...(structure.kind === 'table' ? (structure.reverses?.keys() ?? []) : [])];
}

function refuseUnknown(context: FormulaContext, owner: Stored, name: Word, message: string, hint?: string): never {
  const { damaged, report } = context.program;
  if (damaged.has(owner) || report.skipped.has(name.text)) throw new Unusable(undefined);
  refuse(name, message, hint);
}

function suggestField(context: FormulaContext, owner: Stored, { text }: Word): string | undefined {
  const { fields } = context.tables.structureOf(owner);
  if (fields.has(`sys.${text}`)) return `Did you mean sys.${text}?`;
  if (/^CURRENT_(TIMESTAMP|DATE)$/i.test(text)) return 'Write NOW.';
  if (text === owner.node.id.text) return 'Name its fields without the table.';
  if (!maySearch(context.program)) return undefined;
  return didYouMean(text, [...fields.keys(), ...linksOf(context, owner), ...BUILT_IN]);
}

export function fieldAt(context: FormulaContext, { owner, name }: Omit<PathEnd, 'steps'>): Field {
  const structure = context.tables.structureOf(owner);
  const field = structure.fields.get(name.text);
  if (field) return field;
  if (linkNamed(structure, name.text)) {
    const hint = `Write EXISTS(${name.text} WHERE …), COUNT(${name.text}) or SUM(${name.text}.Field).`;
    refuse(name, `${name.text} stands for many records, not for a value`, hint);
  }
  const message = `${owner.name} has no field ${name.text}`;
  refuseUnknown(context, owner, name, message, suggestField(context, owner, name));
}

function enter(context: FormulaContext, table: QName, at: Word): Stored {
  const entry = context.tables.entryOf(table);
  if (context.scopes.some((scope) => isMember(scope, entry))) return entry;
  const home = entry.scope.workspace?.entry.name;
  refuse(at, `${at.text} leads to ${table}, which is not in this workspace`, `That table belongs to ${home}.`);
}

/** The tables that the last name of a path, a ref, may lead to. */
export function targetsAt(context: FormulaContext, end: Omit<PathEnd, 'steps'>): readonly QName[] {
  const { owner, name } = end;
  const field = fieldAt(context, end);
  if (!isFollowable(field)) {
    const hint = field.type === 'user' ? 'A user is not a record. Compare it with CURRENT_USER.' : undefined;
    refuse(name, `${name.text} is not a ref to another record`, hint);
  }
  if (field.name === PARENT_ID) {
    const holders = context.tables.holdersOf(owner.name);
    return holders.length > 0 ? holders : refuse(name, `No table has a container of ${owner.name}`);
  }
  if (field.targets) return field.targets;
  const written = context.program.fieldNodes.get(field)?.type;
  if (written?.kind === 'ref' && written.targets.length > 0 && context.program.report.errors > 0) {
    throw new Unusable(undefined);
  }
  refuse(name, `${name.text} may refer to any table`, `Name its table: ${name.text} ref(Table).`);
}

/** Follows all names but the last, each of which must be a ref to one table. */
export function follow(context: FormulaContext, names: readonly Word[]): PathEnd {
  const steps: Step[] = [];
  let { owner } = context;
  for (const name of names.slice(0, -1)) {
    if (steps.length === MAX_RULE_DEPTH) refuse(name, `A path goes at most ${MAX_RULE_DEPTH} tables deep`);
    const targets = targetsAt(context, { owner, name });
    if (targets.length > 1) {
      const message = `A path cannot go through ${name.text}, which may lead to ${eitherOf(targets.slice(0, 5))}`;
      refuse(name, message, `It needs exactly one table. VISIBLE(${name.text}) takes several.`);
    }
    owner = enter(context, targets[0] as QName, name);
    steps.push({ ref: name.text, table: owner.name });
  }
  return { steps, owner, name: names.at(-1) as Word };
}

/** The table of the records that the last name of a path, a container or reverse ref, stands for. */
export function linkedAt(context: FormulaContext, { owner, name }: PathEnd): Stored {
  const structure = context.tables.structureOf(owner);
  const link = linkNamed(structure, name.text);
  if (link) return enter(context, link.of, name);
  const declare = `A ref to ${owner.node.id.text} gets such a name from REVERSE Name.`;
  if (structure.fields.has(name.text)) {
    refuse(
      name,
      `${name.text} is a field, not a container or reverse ref`,
      `To test it, write ${name.text} IS NOT NULL.`,
    );
  }
  const guess = maySearch(context.program) ? didYouMean(name.text, linksOf(context, owner)) : undefined;
  refuseUnknown(context, owner, name, `${owner.name} has no container or reverse ref ${name.text}`, guess ?? declare);
}
