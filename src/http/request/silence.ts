import type { ServerResponse } from 'node:http';

/** A client that sends and takes nothing for this long, while it is its turn, is disconnected. */
export const SILENCE_MILLISECONDS = 120_000;

/** For a response's `timeout` event. While the server works on a request, the time limits of that work apply instead. */
export function disconnectSilentClient(this: ServerResponse): void {
  if (!this.req.complete || this.writableLength > 0) this.destroy();
}
