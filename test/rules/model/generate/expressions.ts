/** Random conditions and values for grants and computed fields: trees whose nodes also have their VSQL `text`. */
import { DAY } from '../plain/values.js';
import { COMPARABLE, INTEGERS, literalText, NUMBERS, ofType, TYPES } from './types.js';

const COMPARISONS = ['=', '=', '<>', '<', '<=', '>', '>='];

/** `size` and `depth` estimate what the compiler limits. `uses` are what it writes out, `steps` tables away. */
function node(kind, text, { parts = [], uses = [], steps = 0, ...more } = {}) {
  const all = [...parts, ...uses];
  const size = all.reduce((sum, part) => sum + part.size, 1 + steps);
  return { kind, text, parts, size, depth: steps + Math.max(0, ...all.map(({ depth }) => depth)), ...more };
}

const literal = (value) => node('literal', literalText(value), { value });
const infix = (kind, operator, left, right, more = {}) =>
  node(kind, `(${left.text} ${operator} ${right.text})`, { operator, parts: [left, right], ...more });
const dotted = (...steps) => steps.map(({ name }) => name).join('.');

/** What decides whether a row of this table is visible. */
function sightOf(table) {
  const uses = table.grants.filter(({ operations, where }) => where && operations.includes('SELECT'));
  return node('sight', '', {
    uses: [...uses.map(({ where }) => where), ...(table.parent ? [sightOf(table.parent)] : [])],
    steps: 1,
  });
}

/** `VISIBLE` names only the `settled` tables, whose rules are complete, so that no circle arises. */
export function expressions(random, settled) {
  function walk(start) {
    const refs = [];
    let table = start;
    while (refs.length < 2 && random.chance(0.25)) {
      const ref = random.pick(table.fields.filter(({ targets }) => targets?.length === 1));
      if (!ref) break;
      refs.push(ref);
      [table] = ref.targets;
    }
    return { refs, table };
  }

  function field(start, types) {
    const { refs, table } = walk(start);
    const field = random.pick(ofType(table.fields, types).filter(({ isKey }) => !isKey));
    if (!field) return undefined;
    const uses = field.computed ? [field.computed] : [];
    return node('field', dotted(...refs, field), { refs, field, type: field.type, uses, steps: refs.length });
  }

  function aggregate(start, kind, level, types = []) {
    const { refs, table } = walk(start);
    const link = random.pick(table.links);
    if (!link) return undefined;
    const summed = random.pick(ofType(link.table.fields, types).filter(({ computed }) => !computed));
    if (kind === 'SUM' && !summed) return undefined;
    const where = level > 0 && random.chance(0.7) ? condition(link.table, level - 1) : undefined;
    const text = `${kind}(${dotted(...refs, link, ...(summed ? [summed] : []))}${where ? ` WHERE ${where.text}` : ''})`;
    const type = summed?.type === 'float64' ? 'float64' : 'int64';
    return node(kind, text, { refs, link, summed, where, type, uses: where ? [where] : [], steps: refs.length + 1 });
  }

  function visible(start) {
    const { refs, table } = walk(start);
    const ref = random.pick(table.fields.filter(({ targets }) => targets?.every((target) => settled.has(target))));
    if (!ref) return undefined;
    const uses = ref.targets.map(sightOf);
    return node('VISIBLE', `VISIBLE(${dotted(...refs, ref)})`, { refs: [...refs, ref], uses, steps: refs.length });
  }

  function constant(type) {
    const value = random.pick(TYPES[type].values.filter((value) => value !== 1e221));
    return { ...literal(value), type: type === 'float64' && Number.isInteger(value) ? 'int64' : type };
  }

  function arithmetic(table, level, types) {
    const left = number(table, level - 1, types);
    const right = (random.chance(0.5) && number(table, level - 1, types)) || constant(random.pick(types));
    if (!left) return undefined;
    const type = left.type === 'float64' || right.type === 'float64' ? 'float64' : 'int64';
    const operator = random.pick(type === 'float64' ? ['+', '-', '*', '/'] : ['+', '-', '*', '/', '%']);
    return infix('arithmetic', operator, left, right, { type });
  }

  function number(table, level, types = NUMBERS) {
    if (level > 0 && random.chance(0.4)) return arithmetic(table, level, types);
    if (random.chance(0.7)) return field(table, types);
    return random.chance(0.5) ? aggregate(table, 'COUNT', level) : aggregate(table, 'SUM', level, types);
  }

  function counterpart(table, { type }) {
    const other = random.chance(0.25) && field(table, NUMBERS.includes(type) ? NUMBERS : [type]);
    if (other) return other;
    if (type === 'user') return node('CURRENT_USER', 'CURRENT_USER');
    if (!['date', 'timestamp'].includes(type) || random.chance(0.4)) return constant(type);
    const now = node('NOW', 'NOW');
    return random.chance(0.6) ? now : infix('arithmetic', random.pick(['+', '-']), now, literal(DAY));
  }

  function comparison(table, left) {
    if (!left) return undefined;
    const operators = { user: ['=', '=', '=', '<>'], bool: ['=', '<>'] }[left.type] ?? COMPARISONS;
    return infix('comparison', random.pick(operators), left, counterpart(table, left));
  }

  function membership(left) {
    if (!left || ['user', 'bool'].includes(left.type)) return undefined;
    const kind = random.pick(['IN', 'IN', 'BETWEEN']);
    const items = random.times(2, kind === 'IN' ? 4 : 2, () => constant(left.type));
    const texts = items.map(({ text }) => text);
    const isNegated = random.chance(0.3);
    const rest = kind === 'IN' ? `(${texts.join(', ')})` : texts.join(' AND ');
    return node(kind, `(${left.text} ${isNegated ? 'NOT ' : ''}${kind} ${rest})`, {
      parts: [left, ...items],
      isNegated,
    });
  }

  function nullTest(part) {
    const isNegated = random.chance(0.6);
    return part && node('IS NULL', `(${part.text} IS ${isNegated ? 'NOT ' : ''}NULL)`, { parts: [part], isNegated });
  }

  const not = (part) => node('NOT', `(NOT ${part.text})`, { parts: [part] });

  function condition(table, level) {
    const inner = () => condition(table, level - 1);
    return random.oneOf(
      [level * 4, () => infix('logic', random.pick(['AND', 'OR', 'OR']), inner(), inner())],
      [level, () => not(inner())],
      [3, () => comparison(table, field(table, ['user']))],
      [3, () => comparison(table, field(table, COMPARABLE))],
      [3, () => comparison(table, number(table, level + 1))],
      [2, () => membership(field(table, COMPARABLE))],
      [1, () => nullTest(field(table, [...COMPARABLE, 'list', 'ref']))],
      [1, () => nullTest(arithmetic(table, 1, NUMBERS))],
      [2, () => field(table, ['bool'])],
      [3, () => aggregate(table, 'EXISTS', level)],
      [4, () => visible(table)],
    );
  }

  const typed = (type, computed) => computed && { type: type ?? computed.type, computed };
  const computedField = (table) =>
    random.oneOf(
      [3, () => typed('bool', condition(table, 1))],
      [2, () => typed(random.pick(INTEGERS), arithmetic(table, 2, INTEGERS))],
      [1, () => typed('float64', arithmetic(table, 2, NUMBERS))],
      [1, () => typed('int32', aggregate(table, 'COUNT', 1))],
      [1, () => typed(undefined, aggregate(table, 'SUM', 1, NUMBERS))],
      [2, () => typed(undefined, field(table, COMPARABLE))],
    );

  const fitting = (made, { size, depth } = made) => size <= 70 && depth <= 4 && made;
  return {
    condition: (table) => random.oneOf([1, () => fitting(condition(table, random.between(0, 2)))]),
    computedField: (table) => random.oneOf([1, () => [computedField(table)].find((made) => fitting(made.computed))]),
  };
}
