/** Finds and ranks records by their words, in the fields that each shows. A rank depends on no other record. */
import type { Table } from '../../../model/app.js';
import type { WordQuery } from '../../../storage/full-text.js';
import { binary } from '../../../storage/operand-forms.js';
import type { Relation } from '../../../storage/relation.js';
import {
  ALWAYS,
  allOfThese,
  anyOfThese,
  type Condition,
  column,
  compare,
  type Operand,
  onlyWhen,
} from '../../../storage/select.js';
import type { Scope } from '../../runtime/scope.js';
import { MAX_REPEATS, SEVERAL_PARTS, storedWord } from '../../values/stored-rows.js';
import { mayRead, requireRead } from '../grants.js';
import { fieldCondition } from './sight.js';

export interface Search {
  readonly where: Condition;
  /** Higher is better. */
  readonly rank: Operand;
}

/** Some fields, by their positions in `SEARCH`, which count in the rows that meet `when`. */
interface Group {
  readonly positions: readonly number[];
  readonly when: Condition | undefined;
}

function groupsOf(scope: Scope, table: Table, names: readonly string[]): Group[] {
  const fields = names.flatMap((name, position) =>
    mayRead(scope, table, name) ? { positions: [position], when: fieldCondition(scope, table, name) } : [],
  );
  if (fields.length === 0) requireRead(scope, table, ...names);
  const always = fields.flatMap(({ positions, when }) => (when ? [] : positions));
  return [...(always.length > 0 ? [{ positions: always, when: undefined }] : []), ...fields.filter(({ when }) => when)];
}

/** The index looks at one row at a time. Of a record with several, it can only find those that have the first word. */
function queryFor(words: readonly string[], positions: readonly number[]): WordQuery {
  const each = words.map(
    (word, at): WordQuery => ({
      kind: 'or',
      of: positions.map((position) => ({
        kind: 'word',
        text: storedWord(position, word),
        isPrefix: at === words.length - 1,
      })),
    }),
  );
  const spread: WordQuery = { kind: 'and', of: [{ kind: 'word', text: SEVERAL_PARTS }, each[0] as WordQuery] };
  return { kind: 'or', of: [{ kind: 'and', of: each }, ...(words.length > 1 ? [spread] : [])] };
}

/** The table has `SEARCH`, and there is at least one word. The last may be the start of one. */
export function searchFor(scope: Scope, table: Table, words: readonly string[]): Search {
  const names = table.search as readonly string[];
  const relation = scope.runtime.layout.wordsOf(table) as Relation;
  const groups = groupsOf(scope, table, names);
  const sought = words.map((word, at) => (at === words.length - 1 ? word : `${word} `));
  const own = { kind: 'related', relation, ref: 'id' } as const;

  function holds(text: string, { positions, when }: Group): Condition {
    const where = anyOfThese(...positions.map((at) => compare(relation, 'words', 'contains', storedWord(at, text))));
    return allOfThese(when ?? ALWAYS, { kind: 'set', operand: { ...own, function: 'any', type: 'bool', where } });
  }

  /** A word in one field outweighs its repetitions in the next, and a whole last word counts twice. */
  function score({ positions, when }: Group): Operand {
    const texts = positions.flatMap((at) =>
      [...sought, `${words.at(-1)} `].map((text) => ({
        text: storedWord(at, text),
        points: (2 * MAX_REPEATS + 1) ** (names.length - 1 - at),
      })),
    );
    const summed: Operand = { kind: 'score', of: column(relation, 'words'), texts, type: 'bigint' };
    const sum: Operand = { ...own, function: 'sum', type: 'bigint', where: ALWAYS, summed };
    return when ? { kind: 'fallback', of: onlyWhen(when, sum), value: 0, type: 'bigint' } : sum;
  }

  const query = queryFor(
    words,
    groups.flatMap(({ positions }) => positions),
  );
  const candidate: Condition = { kind: 'set', operand: { kind: 'candidate', relation, query, type: 'bool' } };
  return {
    where: allOfThese(candidate, ...sought.map((text) => anyOfThese(...groups.map((group) => holds(text, group))))),
    rank: groups.map(score).reduce((sum, part) => binary('+', sum, part)),
  };
}
