/** How far a time zone is from UTC over the years. The databases get it from here, since their own tables differ. */
import { badRequest, quote } from '../../model/error.js';
import type { ZoneOffsets } from '../../storage/grouping.js';
import type { Scope } from '../runtime/scope.js';

/** Before and after these years, the nearest offset within them holds. */
const [FIRST, LAST] = [Date.UTC(1970, 0, 1), Date.UTC(2100, 0, 1)];
/** An offset that was kept for less than a week may be missed. */
const STEP = 7 * 86_400_000;
const STEPS_IN_A_TURN = 256;
/** What that many steps are worth to the pacer. */
const TURN_BYTES = 256 * 1024;
const UTC: ZoneOffsets = [[FIRST, 0]];

/** By the zone's own name, of which there are a few hundred. */
const known = new Map<string, ZoneOffsets>();

function formatFor(timeZone: string): Intl.DateTimeFormat {
  try {
    return new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset', year: 'numeric' });
  } catch {
    const message = `tz must name a time zone such as Europe/Oslo, which ${quote(timeZone)} does not`;
    throw badRequest(message, { code: 'invalid_parameter', field: 'tz' });
  }
}

function offsetAt(format: Intl.DateTimeFormat, time: number): number {
  const [, sign, hours = 0, minutes = 0, seconds = 0] = /GMT(.)(\d+):(\d+)(?::(\d+))?/.exec(format.format(time)) ?? [];
  return (sign === '+' || !sign ? 1000 : -1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}

/** The first second after `from` with another offset. There is one by `till`. */
function changeAfter(format: Intl.DateTimeFormat, from: number, till: number, offset: number): number {
  const middle = from + Math.floor((till - from) / 2000) * 1000;
  if (middle === from) return till;
  return offsetAt(format, middle) === offset
    ? changeAfter(format, middle, till, offset)
    : changeAfter(format, from, middle, offset);
}

export async function zoneOffsets({ allowance }: Scope, name: string | undefined): Promise<ZoneOffsets> {
  if (name === undefined) return UTC;
  const format = formatFor(name);
  const { timeZone } = format.resolvedOptions();
  if (known.has(timeZone)) return known.get(timeZone) as ZoneOffsets;
  let offset = offsetAt(format, FIRST);
  const offsets: [number, number][] = [[FIRST, offset]];
  for (let [time, step] = [FIRST, 0]; time < LAST; time += STEP, step++) {
    if (step % STEPS_IN_A_TURN === 0) await allowance.pace(TURN_BYTES);
    const next = offsetAt(format, time + STEP);
    if (next !== offset) offsets.push([changeAfter(format, time, time + STEP, offset), next]);
    offset = next;
  }
  known.set(timeZone, offsets);
  return offsets;
}
