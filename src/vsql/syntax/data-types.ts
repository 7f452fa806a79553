import { type FieldTypeName, fieldTypes, typesWhere } from '../../model/field-types/table.js';
import type { Place } from '../diagnostics.js';
import { didYouMean } from '../suggest.js';
import type { Cursor } from './cursor.js';
import { spell, type TypeNode } from './tree.js';

const OWN_SYNTAX: readonly FieldTypeName[] = ['ref', 'enum', 'list'];

/** A schema may have a table or type of such a name, which then wins. */
const DECLARABLE: readonly FieldTypeName[] = ['json', 'date', 'user'];

const DATA_TYPES = (Object.keys(fieldTypes) as FieldTypeName[])
  .filter((type) => !OWN_SYNTAX.includes(type) && !DECLARABLE.includes(type))
  .flatMap((type) => [type, ...fieldTypes[type].aliases].map((spelling) => ({ type, words: spelling.split(' ') })));

const TYPE_WORDS = ['ref', ...DECLARABLE, ...DATA_TYPES.map(({ words }) => words.join(' '))];

/** The types of other languages, and what to write for them. */
const FOREIGN_TYPES = new Map(
  Object.entries({
    varchar: ['string', 'char', 'character', 'nvarchar', 'uuid'],
    json: ['jsonb', 'object'],
    "ENUM('a', 'b')": ['enum'],
    'a data type with [] after it': ['list', 'array'],
    timestamp: ['datetime', 'time', 'timestamptz'],
    'currency or float64': ['decimal', 'numeric', 'number'],
    float64: ['double'],
    int64: ['long'],
    bytes: ['binary', 'bytea'],
  }).flatMap(([ours, theirs]) => theirs.map((word) => [word, ours] as const)),
);

/** What to say about a word that stands for a data type but is none. */
export function explainDataType(word: string): { message: string; hint: string } | undefined {
  const lower = word.toLowerCase();
  if (lower !== word && TYPE_WORDS.includes(lower)) {
    return { message: `"${word}" is in the wrong case: write ${lower}`, hint: 'Data types are lower case.' };
  }
  const ours = FOREIGN_TYPES.get(lower);
  const hint = ours ? `Use ${ours}.` : didYouMean(word, TYPE_WORDS);
  return hint === undefined ? undefined : { message: `Unknown data type ${word}`, hint };
}

function refuseLength(cursor: Cursor, type: string, at: Place): never {
  const others = typesWhere(({ size }) => size === 'declared').join(' and ');
  cursor.abandon(`${type} takes no length`, `Only ${others} do.`, at);
}

function namedType(cursor: Cursor): TypeNode {
  const otherwise = DECLARABLE.find((word) => cursor.is(word));
  const name = cursor.name('a data type');
  if (!cursor.is('(')) return { kind: 'named', name, otherwise };
  if (otherwise) refuseLength(cursor, otherwise, cursor.token);
  cursor.abandon(`Unknown data type ${spell(name)}`, explainDataType(name.text)?.hint, name);
}

function singleType(cursor: Cursor): TypeNode {
  const at = cursor.token;
  if (cursor.is('.', 1)) return { kind: 'named', name: cursor.name() };
  // `Text` alone may name a table, but `Text(10)` can only be the data type.
  const matches = (word: string, ahead: number, { length }: readonly string[]): boolean =>
    length > 1 || cursor.is('(', 1) ? cursor.isLike(word, ahead) : cursor.is(word, ahead);
  if (matches('ref', 0, [])) {
    cursor.expect('ref');
    return { kind: 'ref', at, targets: cursor.is('(') ? cursor.enclosed(() => cursor.name('a table')) : [] };
  }
  if (cursor.is('(', 1) && cursor.isLike('ENUM')) {
    cursor.expect('ENUM');
    return { kind: 'data', at, type: 'enum', values: cursor.enclosed(() => cursor.string('a value')) };
  }
  const found = DATA_TYPES.find(({ words }) => words.every(matches));
  if (!found) return namedType(cursor);
  cursor.expect(...found.words);
  if (!cursor.acceptExact('(')) return { kind: 'data', at, type: found.type };
  if (fieldTypes[found.type].size !== 'declared') refuseLength(cursor, at.text, cursor.peek(-1));
  const length = cursor.integer('a length');
  cursor.expect(')');
  return { kind: 'data', at, type: found.type, length };
}

/** Parses a data type, a `ref`, or the name of a table or type, and any `[]` after it. */
export function parseType(cursor: Cursor): TypeNode {
  const type = singleType(cursor);
  if (!cursor.is('[]')) return type;
  const list = cursor.next();
  if (cursor.is('[]')) cursor.abandon('A list cannot hold lists', 'Use json.');
  return { ...type, list };
}
