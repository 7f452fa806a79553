/** The server's time. Tests pass their own. */
export interface Clock {
  /** Unix milliseconds. */
  now(): number;
  /** Calls `action` once, after this many milliseconds. Returns the function that cancels it. */
  after(milliseconds: number, action: () => void): () => void;
}

/** Node.js fires a timer at once if it is longer than this. */
const LONGEST_TIMER = 2 ** 31 - 1;

export const systemClock: Clock = {
  now: Date.now,
  after(milliseconds, action) {
    let timer: NodeJS.Timeout;
    const wait = (left: number): void => {
      timer = left > LONGEST_TIMER ? setTimeout(wait, LONGEST_TIMER, left - LONGEST_TIMER) : setTimeout(action, left);
    };
    wait(milliseconds);
    return () => clearTimeout(timer);
  },
};
