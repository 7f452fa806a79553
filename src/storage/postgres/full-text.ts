/** A GIN index on a `tsvector` that is made of the words as they are, with no parser or dictionary in between. */
import { type FullTextDialect, WORD_MARK } from '../full-text.js';

/** Every search reads all the entries that wait to be merged into the index, those of other workspaces too. */
const PENDING_KILOBYTES = 64;

function vectorOf(wsid: string | undefined, words: string | undefined): string {
  const marked = `replace(rtrim(${words}), '${WORD_MARK}', ${wsid}::text || '${WORD_MARK}')`;
  return `array_to_tsvector(string_to_array(${marked}, ' '))`;
}

export const postgresFullText: FullTextDialect = {
  create: ({ sql, definitions, key }, words) => [
    `CREATE TABLE ${sql} (${definitions.join(', ')}, PRIMARY KEY (${key.join(', ')}))`,
    `CREATE INDEX ${sql}_text ON ${sql} USING gin (${vectorOf(key[0], words)}) WITH (gin_pending_list_limit = ${PENDING_KILOBYTES})`,
  ],
  drop: () => [],
  source: ({ sql }) => `${sql} t0`,
  matches: ({ key, fullText }, parameter) =>
    `${vectorOf(`t0.${key[0]?.sql}`, `t0.${fullText?.sql}`)} @@ (${parameter})::tsquery`,
  and: ' & ',
  or: ' | ',
  word: (text, isPrefix) => `'${text}'${isPrefix ? ':*' : ''}`,
};
