// Written by `veranda client`. Do not edit.
/** JSON in which 64-bit integers keep every digit. */

/** For each type of row, its `bigint` fields, and the types that its refs and containers lead to. */
export type Layouts = Readonly<Record<string, Layout | undefined>>;

export interface Layout {
  /** The `sys.QName` of its rows. */
  readonly name: string;
  readonly bigints: readonly string[];
  readonly links: Readonly<Record<string, readonly string[] | undefined>>;
}

const MAYBE_BEYOND_DOUBLE = /\d{16}/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** A prefix that lets an integer pass through the built-in JSON functions as a string. No data can foresee it. */
const newMark = (): string => `int${crypto.getRandomValues(new Uint32Array(4)).join('x')}:`;

/** Writes every `bigint` as a JSON number. */
export function stringifyExact(value: unknown): string {
  const mark = newMark();
  const text = JSON.stringify(value, (_key, item) => (typeof item === 'bigint' ? mark + item : item));
  return text.replace(new RegExp(`"${mark}(-?\\d+)"`, 'g'), '$1');
}

/** Reads an integer that a `number` would round as a `bigint`. */
export function parseExact(text: string): unknown {
  if (!MAYBE_BEYOND_DOUBLE.test(text)) return JSON.parse(text);
  const mark = newMark();
  const marked = text.replace(STRING_OR_NUMBER, (token) =>
    /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${mark}${token}"` : token,
  );
  return JSON.parse(marked, (_key, item) =>
    typeof item === 'string' && item.startsWith(mark) ? BigInt(item.slice(mark.length)) : item,
  );
}

/** Gives the numbers in a row, or a list of rows, the types of their fields, whatever their size. */
export function applyLayouts(value: unknown, types: readonly string[], layouts: Layouts): void {
  if (Array.isArray(value)) {
    for (const item of value) applyLayouts(item, types, layouts);
    return;
  }
  if (typeof value !== 'object' || value === null || types.length === 0) return;
  const row = value as Record<string, unknown>;
  const possible = types.flatMap((type) => layouts[type] ?? []);
  const named = possible.filter(({ name }) => name === row['sys.QName']);
  const found = named.length > 0 ? named : possible;
  for (const [field, item] of Object.entries(row)) {
    if (typeof item === 'number' || typeof item === 'bigint') {
      const isBig = found.some(({ bigints }) => bigints.includes(field));
      row[field] = isBig && Number.isInteger(Number(item)) ? BigInt(item) : Number(item);
    } else if (typeof item === 'object') {
      const linked = found.flatMap(({ links }) => links[field] ?? []);
      applyLayouts(item, linked, layouts);
    }
  }
}
