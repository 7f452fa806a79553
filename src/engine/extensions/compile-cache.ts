/** Where compiled extensions are kept between starts. What lies there is run, so nobody else may be able to write it. */
import { lstatSync, mkdirSync, readdirSync, realpathSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, isAbsolute, join } from 'node:path';

const MAX_FILES = 1000;
const WRITABLE_BY_OTHERS = 0o022;
/** In such a folder, only an entry's owner can replace it. */
const STICKY = 0o1000;

function userCache(): string {
  const given = process.platform === 'win32' ? process.env.LOCALAPPDATA : process.env.XDG_CACHE_HOME;
  return given && isAbsolute(given) ? given : join(homedir(), '.cache');
}

function isSafeAbove(folder: string, user: number): boolean {
  const parent = dirname(folder);
  if (parent === folder) return true;
  const { uid, mode } = lstatSync(parent);
  const isOpen = (mode & WRITABLE_BY_OTHERS) !== 0 && (mode & STICKY) === 0;
  return (uid === user || uid === 0) && !isOpen && isSafeAbove(parent, user);
}

/** Windows has no modes, and keeps a user's profile private by itself. */
function isPrivate(folder: string): boolean {
  const user = process.geteuid?.();
  if (user === undefined) return true;
  const { uid, mode } = lstatSync(folder);
  return uid === user && (mode & WRITABLE_BY_OTHERS) === 0 && isSafeAbove(folder, user);
}

/** Every path that an app has ever had leaves files. A full cache loses its older half. */
function prune(folder: string): void {
  const names = readdirSync(folder);
  if (names.length <= MAX_FILES) return;
  const files = names
    .map((name) => join(folder, name))
    .map((path) => ({ path, written: lstatSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0 }))
    .sort((left, right) => right.written - left.written);
  for (const { path } of files.slice(MAX_FILES / 2)) rmSync(path, { force: true });
}

/** The folder, or `undefined` if the user has no private one. Extensions are then compiled at every start. */
export function privateCacheFolder(): string | undefined {
  try {
    const wanted = join(userCache(), 'veranda');
    mkdirSync(wanted, { recursive: true, mode: 0o700 });
    const folder = realpathSync(wanted);
    if (!isPrivate(folder)) return undefined;
    prune(folder);
    return folder;
  } catch {
    return undefined;
  }
}
