/**
 * A backup is gzipped text with one JSON value a line: a header, then batches of rows, then a trailer with the number
 * of rows. It holds logical names and no SQL, so either database can restore it.
 */
import { createReadStream, createWriteStream } from 'node:fs';
import { open, rename, rm, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { createInterface } from 'node:readline';
import { pipeline } from 'node:stream/promises';
import { createGunzip, createGzip } from 'node:zlib';
import type { Row, Value } from '../model/app.js';
import { badRequest, isVerandaError, VerandaError } from '../model/error.js';
import type { ColumnType } from '../model/field-types.js';
import { FORMAT_SETTING, readFormat, upgradeFormat } from './format.js';
import type { Relation } from './relation.js';
import type { Alteration, Snapshot, Store, StoredApp } from './store.js';

const SIGNATURE = '{"veranda":"backup",';

interface Header {
  readonly veranda: 'backup';
  readonly settings: Readonly<Record<string, string>>;
  readonly apps: readonly (readonly [string, StoredApp])[];
}

type Line =
  { readonly app: string; readonly relation: string; readonly rows: unknown[][] } | { readonly total: number };

/** Told after each batch. `fraction` is a rough measure of how much is done, from 0 to 1. */
export type Progress = (state: { readonly relation: string; readonly rows: number; readonly fraction: number }) => void;

function encode(value: Value | undefined): unknown {
  if (typeof value === 'object') return Buffer.from(value).toString('base64');
  return typeof value === 'bigint' ? String(value) : (value ?? null);
}

function decode(type: ColumnType, json: unknown): Value | undefined {
  if (json === null) return undefined;
  if (type === 'bytes') return Buffer.from(json as string, 'base64');
  return type === 'bigint' ? BigInt(json as string) : (json as Value);
}

async function* linesOf(file: string, onRead?: (bytes: number) => void): AsyncGenerator<string> {
  const source = createReadStream(file);
  const text = createGunzip();
  source.on('error', (error) => text.destroy(error)).pipe(text);
  try {
    for await (const line of createInterface({ input: text })) {
      onRead?.(source.bytesRead);
      yield line;
    }
  } catch (error) {
    throw badRequest(`${file} cannot be read as a Veranda backup: ${(error as Error).message}`);
  } finally {
    source.destroy();
  }
}

async function isReplaceable(file: string): Promise<boolean> {
  const found = await stat(file).catch(() => undefined);
  if (!found || (found.isFile() && found.size === 0)) return true;
  const lines = linesOf(file);
  const first = await lines.next().catch(() => undefined);
  await lines.return(undefined);
  return first?.value?.startsWith(SIGNATURE) === true;
}

async function* dump(snapshot: Snapshot, settingNames: readonly string[], progress: Progress): AsyncIterable<string> {
  const apps = [...snapshot.apps()];
  if (apps.length === 0) throw badRequest('The store holds no app, so there is nothing to back up');
  const settings = await Promise.all(
    [FORMAT_SETTING, ...settingNames].map(async (name) => [name, await snapshot.setting(name)]),
  );
  yield `${JSON.stringify({ veranda: 'backup', settings: Object.fromEntries(settings), apps } satisfies Header)}\n`;

  const relations = apps.flatMap(([, app]) => app.relations);
  let total = 0;
  for (const [index, relation] of relations.entries()) {
    for await (const batch of snapshot.scan(relation)) {
      const rows = batch.map((row) => relation.columns.map(({ name }) => encode(row[name])));
      yield `${JSON.stringify({ app: relation.app, relation: relation.name, rows } satisfies Line)}\n`;
      total += rows.length;
      progress({ relation: relation.name, rows: total, fraction: index / relations.length });
    }
  }
  yield `${JSON.stringify({ total } satisfies Line)}\n`;
}

async function syncFolder(folder: string): Promise<void> {
  // Not every system can open a folder.
  const handle = await open(folder).catch(() => undefined);
  await handle?.sync().catch(() => {});
  await handle?.close();
}

/** Writes one snapshot of the store, with the named settings. The file appears only when it is whole and on disk. */
export async function writeBackup(
  store: Store,
  file: string,
  settingNames: readonly string[],
  progress: Progress,
): Promise<void> {
  if (!(await isReplaceable(file))) throw badRequest(`${file} exists and is not a Veranda backup, so it is left alone`);
  const partial = `${file}.${process.pid}.partial`;
  try {
    await store.snapshot((snapshot) =>
      pipeline(
        dump(snapshot, settingNames, progress),
        createGzip({ level: 1 }),
        createWriteStream(partial, { mode: 0o600, flush: true }),
      ),
    );
    await rename(partial, file);
    await syncFolder(dirname(file));
  } catch (error) {
    await rm(partial, { force: true });
    const isFileError = !isVerandaError(error) && 'syscall' in (error as object);
    throw isFileError ? badRequest(`${file} cannot be written: ${(error as Error).message}`) : error;
  }
}

async function prepare(alteration: Alteration, header: Header): Promise<Map<string, Relation>> {
  await readFormat({ setting: async (name) => header.settings[name] });
  const existing = [...alteration.apps().keys()];
  if (existing.length > 0) {
    throw new VerandaError(
      409,
      `The store already holds ${existing.join(', ')}. Restore into an empty folder or database`,
    );
  }
  for (const [name, value] of Object.entries(header.settings)) await alteration.setSetting(name, value);
  for (const [name, app] of header.apps) await alteration.reshape(name, app);
  return new Map(
    header.apps.flatMap(([name, app]) => app.relations.map((relation) => [`${name} ${relation.name}`, relation])),
  );
}

/** Fills an empty store in one transaction, so a damaged file leaves it empty. */
export async function restoreBackup(store: Store, file: string, progress: Progress): Promise<void> {
  const size = (await stat(file).catch(() => undefined))?.size ?? 0;
  let fraction = 0;
  const damaged = badRequest(`${file} is damaged or cut short. Nothing was restored`);
  const parse = <T>(line: string): T => {
    try {
      return JSON.parse(line);
    } catch {
      throw damaged;
    }
  };
  await store.alter(async (alteration) => {
    let relations: Map<string, Relation> | undefined;
    let rows = 0;
    let total: number | undefined;
    for await (const text of linesOf(file, (bytes) => (fraction = bytes / size))) {
      if (!relations) {
        if (!text.startsWith(SIGNATURE)) throw badRequest(`${file} is not a Veranda backup`);
        relations = await prepare(alteration, parse<Header>(text));
        continue;
      }
      const line = parse<Line>(text);
      if ('total' in line) {
        total = line.total;
        continue;
      }
      const relation = relations.get(`${line.app} ${line.relation}`);
      if (!relation) throw damaged;
      const rowOf = (values: unknown[]): Row =>
        Object.fromEntries(relation.columns.map(({ name, type }, index) => [name, decode(type, values[index])]));
      await alteration.put(relation, line.rows.map(rowOf));
      rows += line.rows.length;
      progress({ relation: relation.name, rows, fraction });
    }
    if (total !== rows) throw damaged;
    await upgradeFormat(alteration);
  });
}
