/** The folders that scripts/record-release.mjs has written, and stores made from them. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { parseExact } from '../../src/client.js';
import { manualClock } from '../support/clock.js';
import { veranda } from '../support/command.js';
import { writeFiles } from '../support/folders.js';
import { startApp } from '../support/server.js';
import { DIALECT, newStore, runSql, storeFlags } from '../support/stores.js';

export const RELEASES = readdirSync(import.meta.dirname).filter((name) => /^[\da-f]{7}$/.test(name));

export const fileOf = (release, path) => join(import.meta.dirname, release, path);

const unpack = (release, path) => gunzipSync(readFileSync(fileOf(release, path)));
const recordingOf = (release, dialect) => parseExact(unpack(release, `${dialect}-answers.json.gz`).toString());

/** A copy of the database that the release wrote, and what the release answered from it. */
export async function copyStore(release) {
  const store = await newStore();
  if (DIALECT === 'sqlite') writeFiles({ 'veranda.db': unpack(release, 'sqlite.db.gz') }, store.data);
  else await runSql(store.database, unpack(release, 'postgres.sql.gz').toString());
  return { store, recording: recordingOf(release, DIALECT) };
}

/** The same from the release's backup, which the present command restores. */
export async function restoreBackup(release) {
  const store = await newStore();
  const { code, stderr } = await veranda(['restore', fileOf(release, 'sqlite.backup'), ...storeFlags(store)]);
  expect(code, stderr).toBe(0);
  return { store, recording: recordingOf(release, 'sqlite') };
}

/** Serves the release's app with the present code, at the time of the recording. */
export function serveStore(release, { store, recording }, options = {}) {
  const clock = manualClock(recording.time);
  return startApp(fileOf(release, 'app'), { store, clock, secrets: recording.secrets, ...options });
}
