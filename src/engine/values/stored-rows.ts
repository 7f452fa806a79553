/** What the store keeps beside a record's fields: the folded text of `NOCASE` fields, and the words of `SEARCH`. */
import type { Row, Structure, Table, Tree } from '../../model/app.js';
import { fold } from '../../model/folding.js';
import { storedFields } from '../../model/stored-fields.js';
import { ID } from '../../model/system-fields.js';
import { wordsInPieces } from '../../model/words.js';
import { WORD_MARK } from '../../storage/full-text.js';
import { foldedColumn, type WordsRow } from '../runtime/layout.js';

/** A word counts towards a record's rank this often at most, in each field. */
export const MAX_REPEATS = 4;
/** PostgreSQL takes a megabyte of words for one row, with the WSID before each. */
const MAX_PART_WORDS = 3000;
/** Stands in each row of a record that has several, so that a search knows that its words may be apart. */
export const SEVERAL_PARTS = `${WORD_MARK}x`;

const nocaseNames = new WeakMap<Structure, readonly string[]>();

/** A record may be staged and judged many times in one command, and folding a long text is slow. */
const foldings = new WeakMap<Tree, Map<string, readonly [text: string, folded: string]>>();

function foldedIn(record: Tree, name: string): string | undefined {
  const text = record[name];
  if (typeof text !== 'string') return undefined;
  const known = foldings.get(record) ?? new Map<string, readonly [string, string]>();
  if (known.get(name)?.[0] !== text) foldings.set(record, known.set(name, [text, fold(text)]));
  return known.get(name)?.[1];
}

export function withFoldedColumns<R extends Tree>(structure: Structure, row: R): R {
  let names = nocaseNames.get(structure);
  if (!names) {
    names = storedFields(structure).flatMap(({ name, nocase }) => (nocase ? name : []));
    nocaseNames.set(structure, names);
  }
  if (names.length === 0) return row;
  return { ...row, ...Object.fromEntries(names.map((name) => [foldedColumn(name), foldedIn(row, name)])) };
}

/** A word as it is stored for the field at this position of `SEARCH`. */
export function storedWord(position: number, word: string): string {
  return `${WORD_MARK}${position}${word}`;
}

function textOf(table: Table, name: string, record: Row): string {
  const value = record[name];
  if (typeof value !== 'string') return '';
  return table.fields.get(name)?.item ? (JSON.parse(value) as string[]).join(' ') : value;
}

/** Each field of a long record has rows of its own, so that a change of a short one leaves the others as they are. */
function partsOf(fields: readonly string[][]): string[][] {
  const total = fields.reduce((sum, words) => sum + words.length, 0);
  if (total <= MAX_PART_WORDS) return total === 0 ? [] : [fields.flat()];
  return fields.flatMap((words) =>
    Array.from({ length: Math.ceil(words.length / MAX_PART_WORDS) }, (_, at) => [
      ...words.slice(at * MAX_PART_WORDS, (at + 1) * MAX_PART_WORDS),
      SEVERAL_PARTS,
    ]),
  );
}

/** Makes the rows by which a record is found; none if it has no words. It yields how many words each step has read. */
export function* splitIntoWords(table: Table, wsid: number, record: Row): Generator<number, WordsRow[]> {
  const fields: string[][] = [];
  for (const [position, name] of (table.search ?? []).entries()) {
    const [counts, kept] = [new Map<string, number>(), [] as string[]];
    for (const words of wordsInPieces(textOf(table, name, record))) {
      for (const word of words) {
        const count = (counts.get(word) ?? 0) + 1;
        counts.set(word, count);
        if (count <= MAX_REPEATS) kept.push(storedWord(position, word));
      }
      yield words.length;
    }
    fields.push(kept);
  }
  return partsOf(fields).map((words, part) => ({ wsid, id: record[ID] as number, part, words: `${words.join(' ')} ` }));
}

/** The same, all at once. */
export function wordRows(table: Table, wsid: number, record: Row): WordsRow[] {
  const steps = splitIntoWords(table, wsid, record);
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}
