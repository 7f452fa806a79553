/** The program of a reader thread. Each open cursor has a connection, and so a snapshot, of its own. */
import { getPriority, setPriority } from 'node:os';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { type Batch, takeBatch } from '../batch.js';
import type { RawRow, Statement } from '../driver.js';
import { SqliteConnection } from './connection.js';

export interface ReaderSettings {
  readonly file: string;
  readonly timeoutMilliseconds: number;
}

export type ReaderRequest =
  /** The first request for a cursor carries its statement. */
  | { readonly kind: 'next'; readonly cursor: number; readonly statement?: Statement }
  /** It is answered as a cursor without rows. */
  | { readonly kind: 'checkpoint'; readonly cursor: number }
  | { readonly kind: 'close'; readonly cursor: number }
  | { readonly kind: 'exit' };

export type ReaderAnswer = { readonly cursor: number } & (
  | Batch<RawRow>
  | { readonly failure: { readonly message: string; readonly code?: string } }
);

const VISITS_BETWEEN_CLOCK_READINGS = 4096;

const port = parentPort as MessagePort;
const { file, timeoutMilliseconds } = workerData as ReaderSettings;
const cursors = new Map<number, { connection: SqliteConnection; rows: Iterator<RawRow> }>();
const spare: SqliteConnection[] = [];
let deadline = 0;
let visits = 0;

// The main thread serves everybody, and so comes first. Only Linux gives a thread a priority of its own.
if (process.platform === 'linux') setPriority(Math.min(getPriority() + 10, 19));

function connect(): SqliteConnection {
  const connection = new SqliteConnection(file, { readonly: true });
  connection.database.pragma('cache_size = -2000');
  connection.onVisit = (weight) => {
    visits += weight;
    if (visits < VISITS_BETWEEN_CLOCK_READINGS) return;
    visits = 0;
    if (performance.now() > deadline) {
      throw Object.assign(new Error('The statement ran out of time'), { code: 'TIMEOUT' });
    }
  };
  return connection;
}

function next(cursor: number, statement: Statement | undefined): Batch<RawRow> {
  deadline = performance.now() + timeoutMilliseconds;
  if (statement) {
    const connection = spare.pop() ?? connect();
    try {
      cursors.set(cursor, { connection, rows: connection.iterate(statement) });
    } catch (error) {
      spare.push(connection);
      throw error;
    }
  }
  return takeBatch(cursors.get(cursor)?.rows ?? [].values());
}

function checkpoint(): Batch<RawRow> {
  const { database } = new SqliteConnection(file);
  try {
    database.pragma('wal_checkpoint(PASSIVE)');
    return { rows: [], isLast: true };
  } finally {
    database.close();
  }
}

function close(cursor: number): void {
  const open = cursors.get(cursor);
  if (!open) return;
  cursors.delete(cursor);
  open.rows.return?.();
  spare.push(open.connection);
}

port.on('message', (request: ReaderRequest) => {
  if (request.kind === 'close') close(request.cursor);
  else if (request.kind === 'exit') {
    for (const cursor of cursors.keys()) close(cursor);
    for (const connection of spare) connection.database.close();
    port.close();
  } else {
    const { cursor } = request;
    try {
      const batch = request.kind === 'next' ? next(cursor, request.statement) : checkpoint();
      port.postMessage({ cursor, ...batch } satisfies ReaderAnswer);
    } catch (error) {
      const { message, code } = error as { message: string; code?: string };
      port.postMessage({ cursor, failure: { message, code } } satisfies ReaderAnswer);
    }
  }
});
