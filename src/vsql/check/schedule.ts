import { Cron } from 'croner';
import type { Schedule } from '../../model/app.js';
import { quote } from '../../model/error.js';
import type { Report } from '../diagnostics.js';
import { didYouMean } from '../suggest.js';
import type { Word } from '../syntax/tree.js';

interface CronField {
  readonly label: string;
  readonly min: number;
  readonly max: number;
  /** Each may be cut to three letters. */
  readonly names?: readonly string[];
  /** Whether a range may run past the end, as in `FRI-MON`. */
  readonly wraps?: boolean;
  /** A second number for `min`. */
  readonly alias?: number;
}

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const WEEKDAYS = 'sunday monday tuesday wednesday thursday friday saturday'.split(' ');

const FIELDS: readonly CronField[] = [
  { label: 'minute', min: 0, max: 59 },
  { label: 'hour', min: 0, max: 23, wraps: true },
  { label: 'day', min: 1, max: 31 },
  { label: 'month', min: 1, max: 12, names: MONTHS, wraps: true },
  { label: 'weekday', min: 0, max: 6, names: WEEKDAYS, wraps: true, alias: 7 },
];

const SHORTHANDS = new Map([
  ['@yearly', '0 0 1 1 *'],
  ['@annually', '0 0 1 1 *'],
  ['@monthly', '0 0 1 * *'],
  ['@weekly', '0 0 * * 0'],
  ['@daily', '0 0 * * *'],
  ['@midnight', '0 0 * * *'],
  ['@hourly', '0 * * * *'],
]);

const MILLISECONDS: Record<string, number> = { h: 3_600_000, m: 60_000, s: 1000, ms: 1, us: 1e-3, µs: 1e-3, ns: 1e-6 };
const DURATION_PART = /(\d+(?:\.\d*)?|\.\d+)(h|ms|m|s|us|µs|ns)/gy;
const LONGEST_INTERVAL = 100 * 365 * 86_400_000;
const EXAMPLES = "Write minute, hour, day, month and weekday as in '30 2 * * MON-FRI', or '@daily', or '@every 1h20m'.";

class BadSchedule extends Error {}

function cronValue(text: string, { label, min, max, names = [], alias = max }: CronField): number {
  const isNamed = (name: string): boolean => [name, name.slice(0, 3)].includes(text.toLowerCase());
  const value = /^\d+$/.test(text) ? Number(text) : names.findIndex(isNamed) + min;
  if (value >= min && value <= alias) return value;
  throw new BadSchedule(`the ${label} ${quote(text)} is not from ${min} to ${alias}`);
}

/** Spells out a range that reaches or passes the field's end, and so goes on at its start. */
function wrappedRange(first: number, last: number, stride: number, { min, max }: CronField): string {
  const size = max - min + 1;
  const end = last < first ? last + size : last;
  const values = new Set<number>();
  for (let value = first; value <= end; value += stride) values.add(((value - min) % size) + min);
  return [...values].join();
}

/** Rewrites one element of a list in the few forms that every cron reads alike. */
function cronRange(text: string, field: CronField): string {
  const [, from, to, step] = /^([*?]|\w+)(?:-(\w+))?(?:\/(\d+))?$/.exec(text) ?? [];
  const any = from === '*' || from === '?';
  if (from === undefined || (any && to) || Number(step) === 0) {
    throw new BadSchedule(`${quote(text)} is not a valid ${field.label}`);
  }
  const stride = Number(step ?? 1);
  if (any && stride === 1) return '*';
  const first = any ? field.min : cronValue(from, field);
  const open = any || step !== undefined ? field.max : first;
  const last = to === undefined ? open : cronValue(to, field);
  if (last < first && !field.wraps) throw new BadSchedule(`the range ${quote(text)} runs backwards`);
  if (last < first || last > field.max) return wrappedRange(first, last, stride, field);
  if (first + stride > last) return String(first);
  return `${any ? '*' : `${first}-${last}`}${stride === 1 ? '' : `/${stride}`}`;
}

function cronPattern(words: readonly string[]): string {
  if (words.length !== FIELDS.length) throw new BadSchedule(`it needs ${FIELDS.length} fields, not ${words.length}`);
  const lists = FIELDS.map((field, index) => (words[index] as string).split(',').map((text) => cronRange(text, field)));
  return lists.map((ranges) => (ranges.includes('*') ? '*' : ranges.join())).join(' ');
}

/** Whole seconds, and at least one. */
function interval(text: string): number {
  const parts = [...text.matchAll(DURATION_PART)];
  const total = parts.reduce((sum, [, amount, unit]) => sum + Number(amount) * (MILLISECONDS[unit ?? ''] ?? 0), 0);
  if (parts.map(([whole]) => whole).join('') !== text || total <= 0 || total > LONGEST_INTERVAL) {
    throw new BadSchedule(`${quote(text)} is not a duration in h, m and s, above zero and up to 100 years`);
  }
  return Math.max(1, Math.floor(Math.round(total) / 1000)) * 1000;
}

function checkTimeZone(timeZone: string): void {
  try {
    new Intl.DateTimeFormat('en', { timeZone });
  } catch {
    throw new BadSchedule(`${quote(timeZone)} is not a time zone such as Europe/Paris`);
  }
}

function parseSchedule(text: string): Schedule {
  const words = text.split(/\s+/).filter((word) => word !== '');
  const zone = /^(?:CRON_)?TZ=(.*)/.exec(words[0] ?? '')?.[1];
  if (zone !== undefined) words.shift();
  const timeZone = zone === 'Local' ? undefined : zone;
  if (timeZone !== undefined) checkTimeZone(timeZone);
  const [macro, ...rest] = words.map((word) => word.toLowerCase());
  if (macro === '@every') return { kind: 'every', milliseconds: interval(rest.join(' ')) };
  const pattern = macro?.startsWith('@') ? SHORTHANDS.get([macro, ...rest].join(' ')) : cronPattern(words);
  if (pattern === undefined) throw new BadSchedule(`${quote(words.join(' '))} is unknown`);
  return { kind: 'cron', pattern, ...(timeZone === undefined ? {} : { timeZone }) };
}

/** Reads a job's schedule. A cron pattern comes back in a form to which croner gives the standard meaning. */
export function compileSchedule(report: Report, written: Word): Schedule | undefined {
  try {
    const schedule = parseSchedule(written.text);
    if (schedule.kind === 'cron' && !new Cron(schedule.pattern, { utcOffset: 0 }).nextRun(new Date(0))) {
      report.warn(written, 'This job never runs: its schedule names a day that does not exist');
    }
    return schedule;
  } catch (error) {
    if (!(error instanceof BadSchedule)) throw error;
    const hint = didYouMean(written.text, SHORTHANDS.keys()) ?? EXAMPLES;
    return report.error(written, `The schedule is not valid: ${error.message}`, hint);
  }
}
