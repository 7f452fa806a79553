/** Days and moments. */
import { Type } from '@sinclair/typebox';
import type { FieldType } from './definition.js';
import { int64, safeInteger } from './numbers.js';

const DAY = /^\d{4}-\d\d-\d\d$/;
const TIME = /^(\d{4}-\d\d-\d\d)[Tt ](\d\d):(\d\d)(?::(\d\d)(?:[.,](\d{1,12}))?)?([Zz]|[+ -]\d\d(?::?\d\d)?)?$/;
const DAYS_IN_MONTH = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

function isDay(text: string): boolean {
  if (!DAY.test(text)) return false;
  const [year, month, day] = text.split('-').map(Number) as [number, number, number];
  const isLeapDay = month === 2 && day === 29 && year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  return year >= 1 && day >= 1 && (isLeapDay || day <= (DAYS_IN_MONTH[month - 1] ?? 0));
}

/** The day in UTC on which a moment falls. */
export function dayOf(time: number): string {
  return new Date(time).toISOString().slice(0, 10);
}

/** What is finer than a millisecond is cut off. */
function parseTime(text: string): number | undefined {
  const [, day = '', hour = '', minute = '', second = '00', fraction = '', zone] = TIME.exec(text) ?? [];
  if (!zone || zone.startsWith(' ') || !isDay(day) || hour > '23') return undefined;
  const offset = zone.length === 1 ? 'Z' : `${zone.slice(0, 3)}:${zone.length > 3 ? zone.slice(-2) : '00'}`;
  const time = Date.parse(`${day}T${hour}:${minute}:${second}.${fraction.padEnd(3, '0').slice(0, 3)}${offset}`);
  return Number.isNaN(time) ? undefined : time;
}

function explainTime(input: unknown): string | undefined {
  if (typeof input === 'number')
    return Number.isInteger(input) ? undefined : 'if it counts seconds, multiply it by 1000';
  if (input instanceof Date) return 'the Date is invalid';
  if (typeof input !== 'string' || !/^\d{4}-\d\d-\d\d/.test(input)) return int64.explain?.(input);
  if (DAY.test(input))
    return `it has no time and no offset; send such as 2026-01-01T00:00:00Z or ${Date.UTC(2026, 0, 1)}`;
  const match = TIME.exec(input);
  if (!match) return 'write it as 2026-01-01T09:30:00Z or 2026-01-01T09:30:00+02:00';
  if (!match[6]) return 'it has no offset; end it with Z for UTC, or with one such as +02:00';
  return match[6].startsWith(' ')
    ? 'in a URL, write the + of its offset as %2B'
    : 'there is no such day, time or offset';
}

function explainDay(input: unknown): string | undefined {
  if (input instanceof Date) return 'a Date is a moment, whose day depends on the time zone';
  if (typeof input !== 'string') return undefined;
  if (DAY.test(input)) return 'there is no such day';
  if (input === '') return 'send null for none';
  return TIME.test(input) ? 'leave out the time' : undefined;
}

const milliseconds = safeInteger(
  'Unix milliseconds (an integer of less than 2^53 in magnitude) or ISO 8601 text with an offset',
);

export const timestamp: FieldType = {
  ...milliseconds,
  aliases: [],
  explain: explainTime,
  inputSchema: Type.Union([milliseconds.schema, Type.String({ format: 'date-time' })]),
  native: (input) => input instanceof Date,
  decode: (input: number | string | Date) =>
    typeof input === 'string' ? parseTime(input) : milliseconds.decode?.(Number(input) as never),
  typescript: { read: 'number', write: 'number | string | Date' },
  examples: () => [Date.UTC(2026, 0, 1)],
  note: 'In Unix milliseconds.',
};

export const date: FieldType = {
  aliases: [],
  column: 'text',
  comparesAs: 'text',
  size: 10,
  inViewKey: 'anywhere',
  expects: 'a date such as "2026-12-19", in the years 0001 to 9999',
  explain: explainDay,
  schema: Type.String({ format: 'date' }),
  decode: (text: string) => (isDay(text) ? text : undefined),
  zero: '',
  zeroIsEmpty: true,
  zeroIsNull: true,
  typescript: { read: 'string', write: 'string' },
  examples: () => ['2026-01-01'],
};
