/**
 * What conditions are worth, and what they let a caller see. A `world` is a `schema`, its `rows` by ID, and a `caller`.
 * With `isUnbound` it is that of a system token or of an app's code.
 */
import { grantsOf, namesIn } from './grants.js';
import { calculate, compare, dayOf, NOW, sumOf, unlessEmpty, within } from './values.js';

export function rowsOf(world, table) {
  const rows = [...world.rows.values()].filter((row) => row.table === (table.source ?? table));
  return table.source ? rows.map((row) => ({ ...row, table, Part: 1, No: row['sys.ID'] })) : rows;
}

export const linkedRows = (world, row, { table, back }) =>
  row ? rowsOf(world, table).filter((other) => other[back.name] === row['sys.ID']) : [];

export function fieldValue(world, row, { name, type, computed }) {
  if (!row || !computed) return unlessEmpty(type, row?.[name]);
  const value = evaluate(world, row, computed);
  if (value === undefined) return undefined;
  return type === 'int32' ? within(32, value) : type === 'float64' ? Number(value) : value;
}

const SIGNS = { '=': [0], '<>': [-1, 1], '<': [-1], '<=': [-1, 0], '>': [1], '>=': [0, 1] };

function holds(type, left, operator, right) {
  if (left === undefined || right === undefined) return undefined;
  const other = type === 'date' && typeof right !== 'string' ? dayOf(Number(right)) : right;
  return SIGNS[operator].includes(compare(type, left, other));
}

const not = (value) => (value === undefined ? undefined : !value);
const any = (values) => values.includes(true) || (values.includes(undefined) ? undefined : false);
const all = (values) => not(any(values.map(not)));

function evaluate(world, row, node) {
  const [first, ...others] = node.parts.map((part) => evaluate(world, row, part));
  const type = node.parts[0]?.type;
  const signed = (value) => (node.isNegated ? not(value) : value);
  const reached = node.refs?.reduce((from, { name }) => world.rows.get(from?.[name]), row);
  const counted = () =>
    linkedRows(world, reached, node.link).filter((other) => other['sys.IsActive'] && meets(world, other, node.where));
  switch (node.kind) {
    case 'literal':
      return node.value;
    case 'NOW':
      return NOW;
    case 'CURRENT_USER':
      return world.caller.user;
    case 'field':
      return fieldValue(world, reached, node.field);
    case 'arithmetic':
      return calculate(node.type, node.operator, first, others[0]);
    case 'comparison':
      return holds(type, first, node.operator, others[0]);
    case 'IN':
      return signed(any(others.map((item) => holds(type, first, '=', item))));
    case 'BETWEEN':
      return signed(all([holds(type, first, '>=', others[0]), holds(type, first, '<=', others[1])]));
    case 'IS NULL':
      return signed(first === undefined);
    case 'NOT':
      return not(first);
    case 'logic':
      return (node.operator === 'AND' ? all : any)([first, ...others]);
    case 'EXISTS':
      return counted().length > 0;
    case 'COUNT':
      return counted().length;
    case 'SUM': {
      const sum = sumOf(
        node.type,
        counted().map((other) => fieldValue(world, other, node.summed) ?? 0),
      );
      return node.type === 'float64' ? sum : within(64, sum);
    }
    case 'VISIBLE':
      return reached !== undefined && shownFields(world, reached).size > 0;
    default:
      throw new Error(`The model has no ${node.kind}`);
  }
}

export const meets = (world, row, condition) => !condition || evaluate(world, row, condition) === true;

export const hasHiddenParent = (world, row) =>
  row.table.parent !== undefined && isHidden(world, world.rows.get(row['sys.ParentID']));

/** A caller with no `SELECT` on a table has no hidden rows in it, but for those below a hidden parent. */
export const isHidden = (world, row) =>
  grantsOf(world, 'SELECT', row.table).length > 0 ? shownFields(world, row).size === 0 : hasHiddenParent(world, row);

export function shownFields(world, row) {
  if (hasHiddenParent(world, row)) return new Set();
  return namesIn(grantsOf(world, 'SELECT', row.table).filter(({ where }) => meets(world, row, where)));
}
