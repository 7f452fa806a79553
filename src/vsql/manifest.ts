import type { AppSettings, Quotas } from '../model/app.js';
import { quote } from '../model/error.js';
import { MAX_APP_WORKSPACES } from '../model/ids.js';
import { isJsonObject, type JsonObject } from '../model/json.js';
import type { Place, Report, Source } from './diagnostics.js';
import { didYouMean } from './suggest.js';

/** What `app.json` says. */
export type Manifest = Partial<AppSettings> & Pick<AppSettings, 'name'>;

/** The smallest valid `app.json`. */
export const MANIFEST_EXAMPLE = '{"name": "acme/store"}';

const KEYS = ['name', 'appWorkspaces', 'quotas', 'devices'];
const QUOTAS: readonly (keyof Quotas)[] = ['workspacesPerLogin', 'rowsPerWorkspace', 'blobBytesPerWorkspace'];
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

function warnOfUnknownKeys(source: Source, json: JsonObject, keys: readonly string[], report: Report): void {
  for (const key of Object.keys(json).filter((found) => found !== '$schema' && !keys.includes(found))) {
    const hint = didYouMean(key, keys) ?? `The keys are ${keys.slice(0, -1).join(', ')} and ${keys.at(-1)}.`;
    report.warn(placeOfKey(source, key), `The key ${quote(key)} is unknown and has no effect`, hint);
  }
}

function isIntegerIn(value: unknown, min: number, max: number): value is number {
  return Number.isInteger(value) && Number(value) >= min && Number(value) <= max;
}

function readAppWorkspaces(count: unknown, at: Place, report: Report): number | undefined {
  if (count === undefined || isIntegerIn(count, 1, MAX_APP_WORKSPACES)) return count;
  const message = `"appWorkspaces" must be an integer from 1 to ${MAX_APP_WORKSPACES}`;
  return report.error(at, message, 'Leave it out to get 10.');
}

function readQuotas(json: unknown, source: Source, report: Report): Quotas | undefined {
  if (json === undefined) return undefined;
  if (!isJsonObject(json)) {
    const hint = 'Write "quotas": {"rowsPerWorkspace": 100000}';
    return report.error(placeOfKey(source, 'quotas'), '"quotas" must be an object', hint);
  }
  warnOfUnknownKeys(source, json, QUOTAS, report);
  const quotas: Partial<Record<keyof Quotas, number>> = {};
  for (const key of QUOTAS) {
    const value = json[key];
    if (isIntegerIn(value, 0, Number.MAX_SAFE_INTEGER)) quotas[key] = value;
    else if (value !== undefined) {
      const message = `"${key}" must be an integer from 0 to ${Number.MAX_SAFE_INTEGER}`;
      report.error(placeOfKey(source, key), message, 'Leave it out to have no such quota.');
    }
  }
  return quotas;
}

function readDevices(devices: unknown, at: Place, report: Report): boolean | undefined {
  if (devices === undefined || typeof devices === 'boolean') return devices;
  return report.error(at, '"devices" must be true or false', 'Leave it out to allow devices.');
}

/** Checks the text of `app.json`. */
export function readManifest(source: Source, report: Report): Manifest | undefined {
  const json = parse(source, report);
  if (json === undefined) return undefined;
  if (!isJsonObject(json)) {
    return report.error({ source, offset: 0 }, 'app.json must hold an object', `Write ${MANIFEST_EXAMPLE}`);
  }
  warnOfUnknownKeys(source, json, KEYS, report);
  const before = report.errors;
  const name = readName(json.name, placeOfKey(source, 'name'), report);
  const settings = {
    appWorkspaces: readAppWorkspaces(json.appWorkspaces, placeOfKey(source, 'appWorkspaces'), report),
    quotas: readQuotas(json.quotas, source, report),
    devices: readDevices(json.devices, placeOfKey(source, 'devices'), report),
  };
  return name === undefined || report.errors > before ? undefined : { name, ...settings };
}
