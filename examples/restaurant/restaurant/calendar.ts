export interface CalendarDay {
  readonly Year: number;
  readonly Month: number;
  readonly Day: number;
}

/** The date that a calendar in this time zone shows at a moment. An unknown zone is a `RangeError`. */
export function dayAt(milliseconds: number, timeZone: string): CalendarDay {
  const parts = new Intl.DateTimeFormat('en-US', { timeZone }).formatToParts(milliseconds);
  const part = (type: string): number => Number(parts.find((each) => each.type === type)?.value);
  return { Year: part('year'), Month: part('month'), Day: part('day') };
}

export function isTimeZone(name: string | undefined): boolean {
  try {
    dayAt(0, name ?? 'UTC');
    return true;
  } catch {
    return false;
  }
}
