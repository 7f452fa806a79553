/** What is written as a call: a `FUNCTION` in a `CHECK`, and elsewhere `EXISTS`, `COUNT`, `SUM` and `VISIBLE`. */
import type { CheckFunction, Expression } from '../../../model/app.js';
import { isFloat, isReference } from '../../../model/field-types/fields.js';
import { linkNamed } from '../../../model/links.js';
import { didYouMean } from '../../suggest.js';
import { type CallNode, type Expr, spell, type Word } from '../../syntax/tree.js';
import { compact } from '../fields.js';
import { lookUp, peekEntry } from '../resolve.js';
import {
  type CheckContext,
  type Context,
  type FormulaContext,
  refuse,
  type Sort,
  sortOf,
  type Typed,
  Unusable,
} from './context.js';
import { fieldAt, follow, linkedAt, namesOf, targetsAt } from './paths.js';
import { NOT_IN_CHECK } from './values.js';

/** Compiles an argument. */
type Expect = (context: Context, node: Expr, sort: Sort) => Typed;

const USAGES = {
  EXISTS: 'EXISTS takes one container or reverse ref, as in EXISTS(Lines WHERE Qty > 0)',
  COUNT: 'COUNT takes one container or reverse ref, as in COUNT(Lines WHERE Qty > 0)',
  SUM: 'SUM takes one field of a container or reverse ref, as in SUM(Lines.Qty WHERE Qty > 0)',
  VISIBLE: 'VISIBLE takes one ref and no WHERE, as in VISIBLE(Order)',
};

type BuiltIn = keyof typeof USAGES;

const isBuiltIn = (name: string): name is BuiltIn => Object.hasOwn(USAGES, name);

function callFunction(context: CheckContext, { name, args, where }: CallNode, expect: Expect): Typed {
  const found = lookUp(context.program, context.owner.scope, name, ['function']);
  if (found && 'message' in found && isBuiltIn(spell(name))) refuse(name, found.message, NOT_IN_CHECK);
  if (!found || 'message' in found) throw new Unusable(found, name);
  const { params, result } = context.program.declarations.get(found) as CheckFunction;
  if (where) refuse(where.at, `${found.name} takes no WHERE`);
  if (args.length !== params.length) {
    refuse(name, `${found.name} takes ${params.length} argument${params.length === 1 ? '' : 's'}, not ${args.length}`);
  }
  const compiled = args.map((arg, index) => expect(context, arg, sortOf(params[index]?.type)).expression);
  return { expression: { kind: 'call', name: found.name, args: compiled }, sort: sortOf(result) };
}

function visible(context: FormulaContext, names: readonly Word[]): Typed {
  const end = follow(context, names);
  const tables = targetsAt(context, end);
  return { expression: { kind: 'visible', steps: end.steps, ref: end.name.text, tables }, sort: 'a condition' };
}

/** `SUM(Lines.Product.Price)` would otherwise be told that `Lines` needs a `SUM`. */
function refuseSumOfPath({ tables, owner }: FormulaContext, [first, second, third]: readonly Word[]): void {
  if (!first || !second || !third || !linkNamed(tables.structureOf(owner), first.text)) return;
  const hint = `Give the records of ${first.text} a computed field with that value, and add that up.`;
  refuse(second, `SUM takes a field of ${first.text} itself, not a path`, hint);
}

function aggregate(
  context: FormulaContext,
  name: Exclude<BuiltIn, 'VISIBLE'>,
  names: readonly Word[],
  where: (inner: FormulaContext) => Expression | undefined,
): Typed {
  const summed = name === 'SUM' ? names.at(-1) : undefined;
  if (summed) refuseSumOfPath(context, names);
  const end = follow(context, summed ? names.slice(0, -1) : names);
  const owner = linkedAt(context, end);
  const field = summed && fieldAt(context, { owner, name: summed });
  if (field && (sortOf(field.type) !== 'a number' || isReference(field))) {
    refuse(summed, `SUM needs a number, and ${field.name} is of the type ${field.type}`);
  }
  const expression = compact<Expression>({
    kind: 'aggregate',
    function: name,
    steps: end.steps,
    link: end.name.text,
    field: field?.name,
    where: where({ ...context, owner }),
  });
  return { expression, sort: name === 'EXISTS' ? 'a condition' : 'a number', isFloat: field && isFloat(field) };
}

function refuseCall({ program, scopes }: FormulaContext, { name }: CallNode): never {
  if (scopes.some((scope) => peekEntry(program, scope, name)?.kind === 'function')) {
    const hint = 'Grants and computed fields run in SQL. Let a TRIGGER store the result in a field.';
    refuse(name, `The FUNCTION ${spell(name)} can be called only in the CHECK of a table or type`, hint);
  }
  const guess = didYouMean(name.text, Object.keys(USAGES));
  const mean = name.text.toUpperCase() === 'AVG' ? 'Write SUM(Link.Field) * 1.0 / COUNT(Link).' : undefined;
  refuse(name, `Unknown function ${spell(name)}`, mean ?? guess ?? 'There are EXISTS, COUNT, SUM and VISIBLE.');
}

export function callValue(context: Context, node: CallNode, expect: Expect): Typed {
  if (context.kind === 'check') return callFunction(context, node, expect);
  const { args, where } = node;
  const name = spell(node.name);
  if (!isBuiltIn(name)) refuseCall(context, node);
  const names = args.length === 1 && args[0]?.kind === 'field' ? namesOf(args[0]) : [];
  if (names.length < (name === 'SUM' ? 2 : 1) || (name === 'VISIBLE' && where)) refuse(node.at, USAGES[name]);
  if (name === 'VISIBLE') return visible(context, names);
  return aggregate(context, name, names, (inner) => where && expect(inner, where, 'a condition').expression);
}
