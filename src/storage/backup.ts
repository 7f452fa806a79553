/**
 * A backup is gzipped text with one JSON value a line: a header, then batches of rows, then a trailer with the number
 * of rows. It holds logical names and no SQL, so either database can restore it.
 */
import { createReadStream, createWriteStream } from 'node:fs';
import { open, rename, rm, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { Readable } from 'node:stream';
import { finished, pipeline } from 'node:stream/promises';
import { createGunzip, createGzip } from 'node:zlib';
import type { Row, Value } from '../model/app.js';
import { badRequest, isVerandaError, VerandaError } from '../model/error.js';
import type { ColumnType } from '../model/field-types/definition.js';
import { FORMAT_SETTING, readFormat, upgradeFormat } from './format.js';
import type { Relation } from './relation.js';
import type { Alteration, Snapshot, Store, StoredApp } from './store.js';

const SIGNATURE = '{"veranda":"backup",';

/** A line takes no further row beyond this length. A whole batch of large events could outgrow a string. */
const LINE_CHARACTERS = 1_000_000;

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

async function* textOf(file: string, onRead?: (bytes: number) => void): AsyncIterable<string> {
  const source = createReadStream(file);
  const text = createGunzip().setEncoding('utf8');
  source.on('error', (error) => text.destroy(error)).pipe(text);
  try {
    for await (const chunk of text) {
      onRead?.(source.bytesRead);
      yield chunk;
    }
  } finally {
    source.destroy();
  }
}

/** Not by readline, which reads a thousand lines ahead and, in later versions of Node.js, also splits at U+2028. */
async function* linesOf(chunks: AsyncIterable<string>): AsyncIterable<string> {
  let rest = '';
  for await (const chunk of chunks) {
    const lines = chunk.split('\n');
    lines[0] = rest + lines[0];
    rest = lines.pop() as string;
    yield* lines;
  }
}

async function startsAsBackup(file: string): Promise<boolean> {
  try {
    for await (const chunk of textOf(file)) return chunk.startsWith(SIGNATURE);
  } catch (error) {
    if ('syscall' in (error as object)) throw badRequest(`${file} cannot be read: ${(error as Error).message}`);
  }
  return false;
}

async function isReplaceable(file: string): Promise<boolean> {
  const found = await stat(file).catch(() => undefined);
  return !found || (found.isFile() && (found.size === 0 || (await startsAsBackup(file))));
}

function* batchLines({ app, name, columns }: Relation, batch: readonly Row[]): Iterable<string> {
  let rows = '';
  for (const [index, row] of batch.entries()) {
    rows += `${rows && ','}${JSON.stringify(columns.map((column) => encode(row[column.name])))}`;
    if (rows.length < LINE_CHARACTERS && index < batch.length - 1) continue;
    yield `{"app":${JSON.stringify(app)},"relation":${JSON.stringify(name)},"rows":[${rows}]}\n`;
    rows = '';
  }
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
      yield* batchLines(relation, batch);
      total += batch.length;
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
  if (!(await startsAsBackup(file))) throw badRequest(`${file} is not a Veranda backup`);
  const damaged = badRequest(`${file} is damaged or cut short. Nothing was restored`);
  const read = <T>(parse: () => T): T => {
    try {
      return parse();
    } catch {
      throw damaged;
    }
  };
  // The checksum comes last. Until it has been seen, any row may be garbage.
  await finished(Readable.from(textOf(file)).resume()).catch(() => Promise.reject(damaged));

  const { size } = await stat(file);
  let fraction = 0;
  await store.alter(async (alteration) => {
    let relations: Map<string, Relation> | undefined;
    let rows = 0;
    let total: number | undefined;
    for await (const text of linesOf(textOf(file, (bytes) => (fraction = bytes / size)))) {
      const line = read<Header | Line>(() => JSON.parse(text));
      if ('veranda' in line) relations = await prepare(alteration, line);
      else if ('total' in line) total = line.total;
      else {
        const relation = relations?.get(`${line.app} ${line.relation}`);
        if (!relation) throw damaged;
        const rowOf = (values: unknown[]): Row =>
          Object.fromEntries(relation.columns.map(({ name, type }, index) => [name, decode(type, values[index])]));
        const batch = read(() => line.rows.map(rowOf));
        await alteration.put(relation, batch);
        rows += batch.length;
        progress({ relation: relation.name, rows, fraction });
      }
    }
    if (total !== rows) throw damaged;
    await upgradeFormat(alteration);
  });
}
