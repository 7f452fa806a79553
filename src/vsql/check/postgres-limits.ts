/** Warns of what SQLite stores and PostgreSQL does not. It matters on SQLite too, whose backup would not restore there. */
import { type Field, MAX_KEY_TEXT_BYTES, type Table, type View } from '../../model/app.js';
import { maxBytesOf } from '../../model/field-types/fields.js';
import { fieldTypes } from '../../model/field-types/table.js';
import { FOLDING_GROWTH } from '../../model/folding.js';
import { storedFields } from '../../model/stored-fields.js';
import { ID, QNAME } from '../../model/system-fields.js';
import type { Place, Report } from '../diagnostics.js';
import { entriesOf, type Program } from './program.js';

const MAX_ROW_BYTES = 8160;
const ROW_HEADER_BYTES = 23;
/** A longer value is moved out of its row, and leaves something shorter. */
const MAX_INLINE_BYTES = 24;
const NUMBER_BYTES = 8;

/** An index has 32 columns, of which the WSID is the first. */
const MAX_KEY_FIELDS = 31;
const MAX_KEY_BYTES = 2704;
const KEY_HEADER_BYTES = 8;
const LONG_TEXT_HEADER_BYTES = 4;

/** `max_connections` by default. Times `max_locks_per_transaction`, it gives the locks that a server surely has. */
const CONNECTIONS = 100;
const LOCKS_PER_CONNECTION = 64;
/** The table, its type and its key, and as many for the table that takes its long values. */
const LOCKS_PER_TABLE = 6;

const ON_SQLITE = 'SQLite takes it, but its backup would not restore into PostgreSQL.';

const aligned = (bytes: number, to = NUMBER_BYTES): number => Math.ceil(bytes / to) * to;

/** A computed field has no column, and one with `COLLATE NOCASE` has a second for its folded text. */
export function columnsOf(fields: readonly Field[]): Field[] {
  return fields.flatMap((field) => {
    if (field.computed) return [];
    return field.nocase ? [field, { ...field, maxLength: (maxBytesOf(field) ?? 0) * FOLDING_GROWTH }] : [field];
  });
}

/** Where the columns end that start at `start`. `afterText` does the same for one of text or bytes. */
function endOf(fields: readonly Field[], start: number, afterText: (at: number, bytes: number) => number): number {
  return fields.reduce((at, field) => {
    const bytes = maxBytesOf(field);
    if (bytes !== undefined) return afterText(at, bytes);
    return fieldTypes[field.type].column === 'bool' ? at + 1 : aligned(at) + NUMBER_BYTES;
  }, start);
}

/** The most bytes of a stored row, which has the WSID first and, in a table, a version last. */
function widestRow({ kind, fields }: Table | View): number {
  const stored = columnsOf([...fields.values()]).filter(({ name }) => name !== QNAME);
  const unsetFlags = Math.ceil((stored.length + 2) / 8);
  const start = aligned(ROW_HEADER_BYTES + unsetFlags) + NUMBER_BYTES;
  const end = endOf(stored, start, (at, bytes) => at + Math.min(bytes + 1, MAX_INLINE_BYTES));
  return aligned(end) + (kind === 'table' ? NUMBER_BYTES : 0);
}

function checkRow(report: Report, at: Place, structure: Table | View): void {
  const bytes = widestRow(structure);
  if (bytes <= MAX_ROW_BYTES) return;
  report.warn(
    at,
    `A filled row of ${structure.name} can be too wide for PostgreSQL: up to ${bytes} bytes, of ${MAX_ROW_BYTES} allowed`,
    `Move some fields to another ${structure.kind}: a number takes ${NUMBER_BYTES} bytes, and text up to ${MAX_INLINE_BYTES}. ${ON_SQLITE}`,
  );
}

function checkKey(report: Report, at: Place, { name, fields, partitionKey, clusteringColumns }: View): void {
  const key = [...partitionKey, ...clusteringColumns].map((field) => fields.get(field) as Field);
  const afterText = (start: number, bytes: number): number =>
    aligned(start, LONG_TEXT_HEADER_BYTES) + LONG_TEXT_HEADER_BYTES + Math.min(bytes, MAX_KEY_TEXT_BYTES);
  const bytes = aligned(endOf(key, KEY_HEADER_BYTES + NUMBER_BYTES, afterText));
  const hint = `Shorten the key. ${ON_SQLITE}`;
  if (key.length > MAX_KEY_FIELDS) {
    report.warn(at, `The key of ${name} has ${key.length} fields, and PostgreSQL allows ${MAX_KEY_FIELDS}`, hint);
  } else if (bytes > MAX_KEY_BYTES) {
    report.warn(
      at,
      `A key of ${name} can be too long for PostgreSQL: up to ${bytes} bytes, of ${MAX_KEY_BYTES} allowed`,
      hint,
    );
  }
}

function locksOf(structure: Table | View): number {
  if (structure.kind === 'view') return LOCKS_PER_TABLE;
  const indexed = storedFields(structure).filter(
    ({ type, name }) => type === 'user' || (type === 'ref' && name !== ID),
  );
  const search = structure.search ? LOCKS_PER_TABLE + 1 : 0;
  return LOCKS_PER_TABLE + search + indexed.length + structure.uniques.length + structure.indexes.length;
}

/** All tables are created, or restored, in one transaction, which holds a lock on each of their parts. */
function checkLocks(report: Report, stored: readonly { at: Place; structure: Table | View }[]): void {
  let locks = 0;
  let firstBeyond: Place | undefined;
  for (const { at, structure } of stored) {
    locks += locksOf(structure);
    if (locks > CONNECTIONS * LOCKS_PER_CONNECTION) firstBeyond ??= at;
  }
  if (!firstBeyond) return;
  report.warn(
    firstBeyond,
    `The app has ${stored.length} tables and views, and creating them can take more locks than PostgreSQL has by default`,
    `On PostgreSQL, raise max_locks_per_transaction from ${LOCKS_PER_CONNECTION} to ${Math.ceil(locks / CONNECTIONS)} or more.`,
  );
}

/** Call it for a program without errors. */
export function warnOfPostgresLimits(program: Program): void {
  const { report, declarations } = program;
  const stored = entriesOf(program, 'table', 'view')
    .map((entry) => ({ at: entry.node.id, structure: declarations.get(entry) as Table | View }))
    .filter(({ structure }) => structure.kind === 'view' || !structure.abstract);
  for (const { at, structure } of stored) {
    checkRow(report, at, structure);
    if (structure.kind === 'view') checkKey(report, at, structure);
  }
  checkLocks(report, stored);
}
