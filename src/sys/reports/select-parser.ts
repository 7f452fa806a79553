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
import { Lexer } from './select-lexer.js';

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

function listOf<T>(lexer: Lexer, separator: string, item: () => T): T[] {
  const items = [item()];
  while (lexer.accept(separator)) items.push(item());
  return items;
}

const pathOf = (lexer: Lexer): Path => parsePath(lexer.expectKind('name', 'a field'), 'Query');

function literalOf(lexer: Lexer): unknown {
  if (lexer.accept('TRUE')) return true;
  if (lexer.accept('FALSE')) return false;
  if (lexer.accept('NULL')) throw badRequest('Query: nothing compares with NULL; use IS NULL or IS NOT NULL');
  if (lexer.next.kind === 'string') return lexer.take().text;
  return parseExact(lexer.expectKind('number', "a number, a 'string', TRUE or FALSE").replace(/^(-?)0+(?=\d)/, '$1'));
}

function countOf(lexer: Lexer): number {
  if (lexer.next.kind !== 'number' || !/^\d{1,15}$/.test(lexer.next.text)) throw lexer.unexpected('a whole number');
  return Number(lexer.take().text);
}

function testOf(lexer: Lexer): Filter {
  const path = pathOf(lexer);
  const test = (operator: Test['operator'], value: unknown): Filter => ({ kind: 'test', path, operator, value });
  // As in SQL, and unlike `$ne`, an unset field is not different from anything.
  const whereSet = (filter: Filter): Filter => ({ kind: 'and', of: [filter, test('$exists', true)] });
  if (lexer.accept('IS')) {
    const isSet = lexer.accept('NOT');
    lexer.expect('NULL');
    return test('$exists', isSet);
  }
  if (lexer.accept('BETWEEN')) {
    const low = literalOf(lexer);
    lexer.expect('AND');
    return { kind: 'and', of: [test('$gte', low), test('$lte', literalOf(lexer))] };
  }
  for (const [symbol, operator] of Object.entries(COMPARISONS)) {
    if (lexer.accept(symbol))
      return operator === '$ne' ? whereSet(test(operator, literalOf(lexer))) : test(operator, literalOf(lexer));
  }
  const isNegated = lexer.accept('NOT');
  if (!lexer.accept('IN')) throw lexer.unexpected(isNegated ? 'IN' : 'a comparison, IN, NOT IN, BETWEEN or IS');
  lexer.expect('(');
  const values = listOf(lexer, ',', () => literalOf(lexer));
  lexer.expect(')');
  return isNegated ? whereSet(test('$nin', values)) : test('$in', values);
}

function conditionOf(lexer: Lexer, depth: number): Filter {
  if (depth > MAX_WHERE_DEPTH) throw badRequest(`Query: parentheses nest deeper than ${MAX_WHERE_DEPTH} levels`);
  const factor = (): Filter => {
    if (!lexer.accept('(')) return testOf(lexer);
    const inner = conditionOf(lexer, depth + 1);
    lexer.expect(')');
    return inner;
  };
  const alternatives = listOf(lexer, 'OR', (): Filter => ({ kind: 'and', of: listOf(lexer, 'AND', factor) }));
  return alternatives.length === 1 ? (alternatives[0] as Filter) : { kind: 'or', of: alternatives };
}

function orderOf(lexer: Lexer): ReadRequest['order'] {
  lexer.expect('BY');
  const order = listOf(lexer, ',', () => ({
    path: pathOf(lexer),
    descending: !lexer.accept('ASC') && lexer.accept('DESC'),
  }));
  if (order.length > MAX_SORT_FIELDS) throw badRequest(`Query: ORDER BY has more than ${MAX_SORT_FIELDS} fields`);
  return order;
}

function selectionOf(lexer: Lexer): Pick<ReadRequest, 'keys' | 'include'> {
  const keys = listOf(lexer, ',', () => pathOf(lexer));
  if (keys.length > MAX_FIELDS) throw badRequest(`Query: SELECT has more than ${MAX_FIELDS} fields`);
  const expanded = keys.filter((path) => path.length > 1).map((path) => path.slice(0, -1));
  const include = [...new Map(expanded.map((path) => [path.join(), path])).values()];
  if (include.length > MAX_EXPANSIONS)
    throw badRequest(`Query: SELECT leads through more than ${MAX_EXPANSIONS} refs and containers`);
  return { keys, include };
}

/** `SELECT * | fields FROM pkg.Name[.id] [WHERE …] [ORDER BY …] [LIMIT n] [OFFSET n]`. */
export function parseSelect(text: string): SelectStatement {
  const lexer = new Lexer(text);
  if (!lexer.accept('SELECT')) throw lexer.unexpected('SELECT, the only kind of statement that is run');
  const selection = lexer.accept('*') ? {} : selectionOf(lexer);
  lexer.expect('FROM');
  const source = lexer.expectKind('name', 'a table or view').replaceAll('"', '');
  const [, from = source, id] = /^(\w+\.\w+)\.(\d{1,15})$/.exec(source) ?? [];
  const where = lexer.accept('WHERE') ? checkFilterSize(conditionOf(lexer, 0)) : undefined;
  const order = lexer.accept('ORDER') ? orderOf(lexer) : undefined;
  const limit = lexer.accept('LIMIT') ? countOf(lexer) : undefined;
  const skip = lexer.accept('OFFSET') ? countOf(lexer) : undefined;
  lexer.accept(';');
  lexer.expectKind('end', 'the end of the statement');
  return { from, id: id ? Number(id) : undefined, request: { ...selection, where, order, limit, skip } };
}
