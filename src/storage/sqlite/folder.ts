import { closeSync, existsSync, mkdirSync, openSync } from 'node:fs';
import { resolve } from 'node:path';
import Database from 'better-sqlite3';
import { VerandaError } from '../../model/error.js';

/** The path of the database in a data folder. Unless `create` is set, it must exist. */
export function databaseFile(folder: string, create: boolean): string {
  const file = resolve(folder, 'veranda.db');
  if (existsSync(file)) return file;
  if (!create) throw new VerandaError(404, `${resolve(folder)} holds no Veranda data`);
  try {
    // The database holds the signing key and password hashes. SQLite gives its other files the same mode.
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    closeSync(openSync(file, 'a', 0o600));
  } catch (error) {
    throw new VerandaError(400, `The data folder ${resolve(folder)} cannot be used: ${(error as Error).message}`);
  }
  return file;
}

/**
 * Claims a data folder for this process and returns the function that releases it. The claim is a file lock, which
 * the system drops when the process dies, so a crash leaves nothing to clean up.
 */
export function claimFolder(folder: string): () => void {
  const file = resolve(folder, 'server.lock');
  let lock: Database.Database | undefined;
  try {
    lock = new Database(file, { timeout: 0 });
    lock.pragma('journal_mode = MEMORY');
    lock.exec('BEGIN EXCLUSIVE');
  } catch (error) {
    lock?.close();
    const { code, message } = error as { code?: string; message: string };
    if (code !== 'SQLITE_BUSY') throw new VerandaError(400, `The lock file ${file} cannot be used: ${message}`);
    throw new VerandaError(
      409,
      `Another Veranda server is already using ${resolve(folder)}. A SQLite folder has one server: stop that one, ` +
        'choose another --data folder, or use PostgreSQL (--database) for several nodes.',
    );
  }
  return () => lock.close();
}
