import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';

/** Each keeps its answer in memory until the client has taken those before it. */
const MAX_PIPELINED = 100;

const queued = new WeakMap<Socket, Set<() => void>>();

/** Calls back once, when a response has gone out or its connection has closed. */
export function whenClosed(response: ServerResponse, callback: () => void): void {
  if (response.socket) return void response.once('close', callback);
  // The response to a pipelined request hears nothing of its connection until those before it have gone out.
  const { socket } = response.req;
  const waiting = queued.get(socket) ?? new Set();
  if (!queued.has(socket)) {
    queued.set(socket, waiting);
    socket.once('close', () => {
      for (const close of waiting) close();
    });
  }
  const close = (): void => {
    response.destroy();
    response.emit('close');
  };
  if (waiting.add(close).size > MAX_PIPELINED) socket.destroy();
  response.once('socket', () => waiting.delete(close)).once('close', callback);
}
