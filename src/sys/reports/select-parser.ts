/** Turns the text of a SELECT into the same request that query constraints make. The text never reaches a database. */
import {
  checkFilterSize,
  type Filter,
  MAX_WHERE_DEPTH,
  type Path,
  parsePath,
  type ReadRequest,
  type Test,
} from '../../engine/reads/request.js';
import { badRequest } from '../../model/error.js';
import { parseExact } from '../../model/json.js';
import { Tokens } from './select-lexer.js';

const MAX_FIELDS = 2000;
const MAX_EXPANSIONS = 32;
const MAX_SORT_FIELDS = 8;
const COMPARISONS = {
  '=': '$eq',
  '<>': '$ne',
  '!=': '$ne',
  '<': '$lt',
  '<=': '$lte',
  '>': '$gt',
  '>=': '$gte',
} as const;

export interface SelectStatement {
  readonly from: string;
  /** The record that `FROM pkg.Name.id` names. */
  readonly id: number | undefined;
  readonly request: ReadRequest;
}

function listOf<T>(tokens: Tokens, separator: string, item: () => T): T[] {
  const items = [item()];
  while (tokens.accept(separator)) items.push(item());
  return items;
}

const pathOf = (tokens: Tokens): Path => parsePath(tokens.expectKind('name', 'a field'), 'Query');

function literalOf(tokens: Tokens): unknown {
  if (tokens.accept('TRUE')) return true;
  if (tokens.accept('FALSE')) return false;
  if (tokens.accept('NULL')) throw badRequest('Query: nothing compares with NULL; use IS NULL or IS NOT NULL');
  if (tokens.next.kind === 'string') return tokens.take().text;
  return parseExact(tokens.expectKind('number', "a number, a 'string', TRUE or FALSE").replace(/^(-?)0+(?=\d)/, '$1'));
}

function countOf(tokens: Tokens): number {
  if (tokens.next.kind !== 'number' || !/^\d{1,15}$/.test(tokens.next.text)) throw tokens.unexpected('a whole number');
  return Number(tokens.take().text);
}

function testOf(tokens: Tokens): Filter {
  const path = pathOf(tokens);
  const test = (operator: Test['operator'], value: unknown): Filter => ({ kind: 'test', path, operator, value });
  // As in SQL, and unlike `$ne`, an unset field is not different from anything.
  const whereSet = (filter: Filter): Filter => ({ kind: 'and', of: [filter, test('$exists', true)] });
  if (tokens.accept('IS')) {
    const isSet = tokens.accept('NOT');
    tokens.expect('NULL');
    return test('$exists', isSet);
  }
  if (tokens.accept('BETWEEN')) {
    const low = literalOf(tokens);
    tokens.expect('AND');
    return { kind: 'and', of: [test('$gte', low), test('$lte', literalOf(tokens))] };
  }
  for (const [symbol, operator] of Object.entries(COMPARISONS)) {
    if (tokens.accept(symbol))
      return operator === '$ne' ? whereSet(test(operator, literalOf(tokens))) : test(operator, literalOf(tokens));
  }
  const isNegated = tokens.accept('NOT');
  if (!tokens.accept('IN')) throw tokens.unexpected(isNegated ? 'IN' : 'a comparison, IN, NOT IN, BETWEEN or IS');
  tokens.expect('(');
  const values = listOf(tokens, ',', () => literalOf(tokens));
  tokens.expect(')');
  return isNegated ? whereSet(test('$nin', values)) : test('$in', values);
}

function conditionOf(tokens: Tokens, depth: number): Filter {
  if (depth > MAX_WHERE_DEPTH) throw badRequest(`Query: parentheses nest deeper than ${MAX_WHERE_DEPTH} levels`);
  const factor = (): Filter => {
    if (!tokens.accept('(')) return testOf(tokens);
    const inner = conditionOf(tokens, depth + 1);
    tokens.expect(')');
    return inner;
  };
  const alternatives = listOf(tokens, 'OR', (): Filter => ({ kind: 'and', of: listOf(tokens, 'AND', factor) }));
  return alternatives.length === 1 ? (alternatives[0] as Filter) : { kind: 'or', of: alternatives };
}

function orderOf(tokens: Tokens): ReadRequest['order'] {
  tokens.expect('BY');
  const order = listOf(tokens, ',', () => ({
    path: pathOf(tokens),
    descending: !tokens.accept('ASC') && tokens.accept('DESC'),
  }));
  if (order.length > MAX_SORT_FIELDS) throw badRequest(`Query: ORDER BY has more than ${MAX_SORT_FIELDS} fields`);
  return order;
}

function selectionOf(tokens: Tokens): Pick<ReadRequest, 'keys' | 'include'> {
  const keys = listOf(tokens, ',', () => pathOf(tokens));
  if (keys.length > MAX_FIELDS) throw badRequest(`Query: SELECT has more than ${MAX_FIELDS} fields`);
  const expanded = keys.filter((path) => path.length > 1).map((path) => path.slice(0, -1));
  const include = [...new Map(expanded.map((path) => [path.join(), path])).values()];
  if (include.length > MAX_EXPANSIONS)
    throw badRequest(`Query: SELECT leads through more than ${MAX_EXPANSIONS} refs and containers`);
  return { keys, include };
}

/** `SELECT * | fields FROM pkg.Name[.id] [WHERE …] [ORDER BY …] [LIMIT n] [OFFSET n]`. */
export function parseSelect(text: string): SelectStatement {
  const tokens = new Tokens(text);
  if (!tokens.accept('SELECT')) throw tokens.unexpected('SELECT, the only kind of statement that is run');
  const selection = tokens.accept('*') ? {} : selectionOf(tokens);
  tokens.expect('FROM');
  const source = tokens.expectKind('name', 'a table or view').replaceAll('"', '');
  const [, from = source, id] = /^(\w+\.\w+)\.(\d{1,15})$/.exec(source) ?? [];
  const where = tokens.accept('WHERE') ? checkFilterSize(conditionOf(tokens, 0)) : undefined;
  const order = tokens.accept('ORDER') ? orderOf(tokens) : undefined;
  const limit = tokens.accept('LIMIT') ? countOf(tokens) : undefined;
  const skip = tokens.accept('OFFSET') ? countOf(tokens) : undefined;
  tokens.accept(';');
  tokens.expectKind('end', 'the end of the statement');
  return { from, id: id ? Number(id) : undefined, request: { ...selection, where, order, limit, skip } };
}
