/** What counts as the same answer: a later release may add members to objects, and may reword and reissue. */
import { parseExact } from '../../src/client.js';

/** Prose, and values that a client only passes back. All that is kept is whether there is one. */
const OPAQUE = /^(message|Message|(WS|Create|Init)Error|nextCursor|\w+Token)$/;

/** Members whose presence means more rows or a failure: IDs and the app's tables as keys, and the parts of a list. */
const MEANINGFUL = /^(\d+|shop\.\w+|sections|nextCursor|error|sys\.Error)$/;

/** Headers whose presence says what the answer is. */
const TELLING_HEADER = /^(blob-name|content-range|idempotency-replayed)$/;

const isObject = (value) => value?.constructor === Object;
const holdsJson = (value) => typeof value === 'string' && /^\{".*\}$/s.test(value);

/**
 * Whether a recorded value is part of one of the app's own records. One that does not name its type has that of the
 * table under whose name it stands, or that of its parent. Failing both, whatever has an ID counts as the app's.
 */
function isOfApp(recorded, name, parentIsOfApp) {
  const type = recorded?.['sys.QName'] ?? /^(shop|sys)\.\w+$/.exec(name)?.[0];
  if (type) return type.startsWith('shop.');
  return parentIsOfApp ?? ((recorded?.id ?? recorded?.['sys.ID']) === undefined ? undefined : true);
}

/** The fields of the app's own records are fixed by its schema, so one that appears was unset or hidden before. */
function mayBeAdded(name, ofApp) {
  return !MEANINGFUL.test(name) && !TELLING_HEADER.test(name) && (name.startsWith('sys.') || !ofApp);
}

/** A value without what may differ from the recorded one. The two are the same if this gives equal results. */
export function essenceOf(value, recorded = value, name = '', parentIsOfApp = undefined) {
  if (typeof value === 'string' && OPAQUE.test(name)) return value && 'some text';
  if (holdsJson(value) && holdsJson(recorded)) return { embedded: essenceOf(parseExact(value), parseExact(recorded)) };
  const ofApp = isOfApp(recorded, name, parentIsOfApp);
  if (Array.isArray(value) && Array.isArray(recorded))
    return value.map((row, index) => essenceOf(row, recorded[index], '', ofApp));
  if (!isObject(value) || !isObject(recorded)) return value;
  const kept = Object.keys(value).filter((key) => Object.hasOwn(recorded, key) || !mayBeAdded(key, ofApp));
  return Object.fromEntries(kept.map((key) => [key, essenceOf(value[key], recorded[key], key, ofApp)]));
}
