/** FTS5, without a copy of the text. Triggers keep it up to date, and its `ascii` tokenizer splits only at the spaces. */
import { type FullTextDialect, WORD_MARK } from '../full-text.js';

/** Stands in every statement that reads a full-text index. */
export const MATCH = ' MATCH ';

export const sqliteFullText: FullTextDialect = {
  create({ sql, definitions, key }, words) {
    const index = `${sql}_text`;
    const text = (row: string): string =>
      `replace(${row}.${words}, '${WORD_MARK}', ${row}.${key[0]} || '${WORD_MARK}')`;
    const add = `INSERT INTO ${index} (rowid, words) VALUES (new.entry, ${text('new')});`;
    const remove = `INSERT INTO ${index} (${index}, rowid, words) VALUES ('delete', old.entry, ${text('old')});`;
    const options = `content = '', columnsize = 0, detail = none, tokenize = "ascii tokenchars '${WORD_MARK}'"`;
    return [
      // The index goes by the row's number, which VACUUM may change unless it is a column.
      `CREATE TABLE ${sql} (entry INTEGER PRIMARY KEY, ${definitions.join(', ')}, UNIQUE (${key.join(', ')})) STRICT`,
      `CREATE VIRTUAL TABLE ${index} USING fts5(words, ${options})`,
      `CREATE TRIGGER ${sql}_insert AFTER INSERT ON ${sql} BEGIN ${add} END`,
      `CREATE TRIGGER ${sql}_update AFTER UPDATE ON ${sql} BEGIN ${remove} ${add} END`,
      `CREATE TRIGGER ${sql}_delete AFTER DELETE ON ${sql} BEGIN ${remove} END`,
    ];
  },
  drop: (table) => [`DROP TABLE ${table}_text`],
  source: ({ sql }) => `${sql}_text CROSS JOIN ${sql} t0 ON t0.entry = ${sql}_text.rowid`,
  matches: ({ sql }, parameter) => `${sql}_text${MATCH}${parameter}`,
  and: ' AND ',
  or: ' OR ',
  word: (text, isPrefix) => `"${text}"${isPrefix ? '*' : ''}`,
};
