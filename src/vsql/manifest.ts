import { quote } from '../model/error.js';
import { MAX_APP_WORKSPACES } from '../model/ids.js';
import { isJsonObject } from '../model/json.js';
import type { Place, Report, Source } from './diagnostics.js';
import { didYouMean } from './suggest.js';

/** What `app.json` says. */
export interface Manifest {
  readonly name: string;
  readonly appWorkspaces?: number;
}

/** The smallest valid `app.json`. */
export const MANIFEST_EXAMPLE = '{"name": "acme/store"}';

const KEYS = ['name', 'appWorkspaces', '$schema'];
const APP_NAME = /^[A-Za-z0-9][\w-]{0,63}\/[A-Za-z0-9][\w-]{0,63}$/;

function placeOfKey(source: Source, key: string): Place {
  return { source, offset: Math.max(0, source.text.indexOf(JSON.stringify(key))) };
}

function parse(source: Source, report: Report): unknown {
  try {
    return JSON.parse(source.text);
  } catch (error) {
    const { message } = error as Error;
    const offset = Number(/at position (\d+)/.exec(message)?.[1] ?? 0);
    const reason = message.replace(/( in JSON)? at position.*|, (\.\.\.)?".* is not valid JSON$/s, '');
    const hint = `JSON takes plain double quotes, no comments and no trailing commas: ${MANIFEST_EXAMPLE}`;
    return report.error({ source, offset }, `app.json is not valid JSON: ${reason}`, hint);
  }
}

function readName(name: unknown, at: Place, report: Report): string | undefined {
  if (typeof name !== 'string') return report.error(at, 'app.json needs a "name" as text', `Write ${MANIFEST_EXAMPLE}`);
  if (!APP_NAME.test(name)) {
    const hint =
      'Write owner/app, as in "acme/store": each up to 64 letters, digits, - and _, not starting with - or _.';
    return report.error(at, `${quote(name)} is not a valid app name`, hint);
  }
  return name.startsWith('sys/') ? report.error(at, 'The owner sys is reserved', 'Choose another owner.') : name;
}

/** Checks the text of `app.json`. */
export function readManifest(source: Source, report: Report): Manifest | undefined {
  const json = parse(source, report);
  if (json === undefined) return undefined;
  if (!isJsonObject(json)) {
    return report.error({ source, offset: 0 }, 'app.json must hold an object', `Write ${MANIFEST_EXAMPLE}`);
  }
  for (const key of Object.keys(json).filter((found) => !KEYS.includes(found))) {
    const hint = didYouMean(key, KEYS) ?? 'The keys are name and appWorkspaces.';
    report.warn(placeOfKey(source, key), `The key ${quote(key)} is unknown and has no effect`, hint);
  }
  const name = readName(json.name, placeOfKey(source, 'name'), report);
  const count = json.appWorkspaces;
  if (count === undefined || (Number.isInteger(count) && Number(count) >= 1 && Number(count) <= MAX_APP_WORKSPACES)) {
    return name === undefined ? undefined : { name, appWorkspaces: count as number | undefined };
  }
  const message = `"appWorkspaces" must be an integer from 1 to ${MAX_APP_WORKSPACES}`;
  return report.error(placeOfKey(source, 'appWorkspaces'), message, 'Leave it out to get 10.');
}
