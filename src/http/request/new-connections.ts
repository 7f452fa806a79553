/**
 * Node.js parses all the requests that have arrived before it comes round to anything else, and until then nothing says
 * whose they are. So when many new connections speak at once, the rest of them are read a few in each round, and callers
 * who are connected already do not wait for them all.
 */
import type { IncomingMessage, Server } from 'node:http';
import type { Socket } from 'node:net';

const FIRST_REQUESTS_PER_ROUND = 8;

export function staggerNewConnections(server: Server): void {
  /** Those that have not sent a request yet, and are being read. */
  const silent = new Set<Socket>();
  const paused = new Set<Socket>();
  let heard = 0;
  let isScheduled = false;

  function endRound(): void {
    heard = 0;
    let resumed = 0;
    for (const socket of paused) {
      if (resumed++ === FIRST_REQUESTS_PER_ROUND) break;
      paused.delete(socket);
      silent.add(socket.resume());
    }
    isScheduled = paused.size > 0;
    if (isScheduled) setImmediate(endRound);
  }

  server.on('connection', (socket: Socket) => {
    silent.add(socket);
    socket.once('close', () => silent.delete(socket) || paused.delete(socket));
  });
  server.on('request', ({ socket }: IncomingMessage) => {
    if (!silent.delete(socket)) return;
    if (!isScheduled) setImmediate(endRound);
    isScheduled = true;
    if (++heard <= FIRST_REQUESTS_PER_ROUND) return;
    for (const other of silent) paused.add(other.pause());
    silent.clear();
  });
}
