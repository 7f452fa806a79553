/** JSON in which 64-bit integers keep every digit. */

/** For each type of row, its `bigint` fields, and the types that its refs and containers lead to. */
export type Layouts = Readonly<Record<string, Layout | undefined>>;

export interface Layout {
  /** The `sys.QName` of its rows. */
  readonly name: string;
  /** Also lists of them. */
  readonly bigints: readonly string[];
  /** The fields that may hold anything. */
  readonly json: readonly string[];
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

const isNumeric = (value: unknown): value is number | bigint => typeof value === 'number' || typeof value === 'bigint';

function asDeclared(value: number | bigint, isBig: boolean): number | bigint {
  return isBig && Number.isInteger(Number(value)) ? BigInt(value) : Number(value);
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
    if (found.some(({ json }) => json.includes(field))) continue;
    const isBig = found.some(({ bigints }) => bigints.includes(field));
    if (isNumeric(item)) row[field] = asDeclared(item, isBig);
    else if (Array.isArray(item) && item.every(isNumeric)) row[field] = item.map((each) => asDeclared(each, isBig));
    else if (typeof item === 'object') {
      const linked = found.flatMap(({ links }) => links[field] ?? []);
      applyLayouts(item, linked, layouts);
    }
  }
}

function leadsToBigint(path: string, types: readonly string[], layouts: Layouts): boolean {
  return types
    .flatMap((type) => layouts[type] ?? [])
    .some(
      ({ bigints, links }) =>
        bigints.includes(path) ||
        Object.entries(links).some(
          ([ref, linked = []]) =>
            path.startsWith(`${ref}.`) && leadsToBigint(path.slice(ref.length + 1), linked, layouts),
        ),
    );
}

/** The same for groups of totals, which name fields by their paths. A mean is always a `number`. */
export function applyToTotals(groups: unknown, types: readonly string[], layouts: Layouts): void {
  for (const group of groups as Record<string, Record<string, unknown> | undefined>[]) {
    for (const member of ['by', 'sum', 'avg', 'min', 'max']) {
      const values = group[member] ?? {};
      for (const [path, value] of Object.entries(values)) {
        if (isNumeric(value)) values[path] = asDeclared(value, member !== 'avg' && leadsToBigint(path, types, layouts));
      }
    }
  }
}
