/** A clock that moves only when a test says so. */
export function manualClock(start = Date.UTC(2030, 0, 15, 12)) {
  let time = start;
  const timers = new Set<{ at: number; action: () => void }>();
  return {
    now: () => time,
    after(milliseconds, action) {
      const timer = { at: time + milliseconds, action };
      timers.add(timer);
      return () => void timers.delete(timer);
    },
    /** Moves on, and fires the timers that have become due, earliest first. */
    advance(milliseconds) {
      time += milliseconds;
      for (const timer of [...timers].filter(({ at }) => at <= time).sort((a, b) => a.at - b.at)) {
        if (timers.delete(timer)) timer.action();
      }
    },
  };
}
