import { VerandaError } from '../model/error.js';
/** Runs `listen`, which returns the port that it got, and returns the URL. `option` is the start of the flags' names. */
export async function listenOn(
  host: string,
  port: number,
  option: string,
  listen: () => Promise<number>,
): Promise<string> {
  try {
    return `http://${host.includes(':') ? `[${host}]` : host}:${await listen()}`;
  } catch (error) {
    const reasons: Record<string, string> = {
      EADDRINUSE: `the port is in use; choose another with ${option}port`,
      EACCES: `this user may not use the port; choose one above 1023 with ${option}port`,
      EADDRNOTAVAIL: `this machine has no such address; check ${option}host`,
      ENOTFOUND: `the name is unknown; check ${option}host`,
    };
    const reason = reasons[String((error as { code?: unknown }).code)];
    throw reason ? new VerandaError(409, `Cannot listen on ${host}:${port}: ${reason}`) : error;
  }
}
