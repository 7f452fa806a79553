/** What the store keeps beside a record's fields: the folded text of `NOCASE` fields, and the words of `SEARCH`. */
import type { Row, Structure, Table, Tree } from '../../model/app.js';
import { fold } from '../../model/folding.js';
import { storedFields } from '../../model/stored-fields.js';
import { ID } from '../../model/system-fields.js';
import { wordsOf } from '../../model/words.js';
import { WORD_MARK } from '../../storage/full-text.js';
import { foldedColumn, type WordsRow } from '../runtime/layout.js';

/** A word counts towards a record's rank this often at most, in each field. */
export const MAX_REPEATS = 4;
/** PostgreSQL takes a megabyte of words for one row, with the WSID before each. */
const MAX_PART_WORDS = 3000;
/** Stands in each row of a record that has several, so that a search knows that its words may be apart. */
export const SEVERAL_PARTS = `${WORD_MARK}x`;

const nocaseNames = new WeakMap<Structure, readonly string[]>();

export function withFoldedColumns<R extends Tree>(structure: Structure, row: R): R {
  let names = nocaseNames.get(structure);
  if (!names) {
    names = storedFields(structure).flatMap(({ name, nocase }) => (nocase ? name : []));
    nocaseNames.set(structure, names);
  }
  if (names.length === 0) return row;
  const folded = (text: unknown): string | undefined => (typeof text === 'string' ? fold(text) : undefined);
  return { ...row, ...Object.fromEntries(names.map((name) => [foldedColumn(name), folded(row[name])])) };
}

/** A word as it is stored for the field at this position of `SEARCH`. */
export function storedWord(position: number, word: string): string {
  return `${WORD_MARK}${position}${word}`;
}

function wordsOfField(table: Table, name: string, record: Row): string[] {
  const value = record[name];
  if (typeof value !== 'string') return [];
  const counts = new Map<string, number>();
  const text = table.fields.get(name)?.item ? (JSON.parse(value) as string[]).join(' ') : value;
  return wordsOf(text).filter((word) => {
    const count = (counts.get(word) ?? 0) + 1;
    counts.set(word, count);
    return count <= MAX_REPEATS;
  });
}

/** The rows that make a record searchable. There are none if it has no words. */
export function wordRows(table: Table, wsid: number, record: Row): WordsRow[] {
  const words = (table.search ?? []).flatMap((name, position) =>
    wordsOfField(table, name, record).map((word) => storedWord(position, word)),
  );
  const parts = Math.ceil(words.length / MAX_PART_WORDS);
  return Array.from({ length: parts }, (_, part) => {
    const own = words.slice(part * MAX_PART_WORDS, (part + 1) * MAX_PART_WORDS);
    if (parts > 1) own.push(SEVERAL_PARTS);
    return { wsid, id: record[ID] as number, part, words: `${own.join(' ')} ` };
  });
}
