/** What counts as the same answer: a later release may add members to objects, and may reword and reissue. */
import { parseExact } from '../../src/client.js';

/** Prose, and values that a client only passes back. All that is kept is whether there is one. */
const OPAQUE = /^(message|Message|(WS|Create|Init)Error|nextCursor|\w+Token)$/;

/** Members whose presence means more rows or a failure: IDs and the app's tables as keys, and the parts of a list. */
const MEANINGFUL = /^(\d+|shop\.\w+|sections|nextCursor|error|sys\.Error)$/;

const isObject = (value) => value?.constructor === Object;
const holdsJson = (value) => typeof value === 'string' && /^\{".*\}$/s.test(value);

/** The fields of the app's own records are fixed by its schema, so one that appears was unset or hidden before. */
function mayBeAdded(name, recorded) {
  return !MEANINGFUL.test(name) && (name.startsWith('sys.') || !recorded['sys.QName']?.startsWith('shop.'));
}

/** A value without what may differ from the recorded one. The two are the same if this gives equal results. */
export function essenceOf(value, recorded = value, name = '') {
  if (typeof value === 'string' && OPAQUE.test(name)) return value && 'some text';
  if (holdsJson(value) && holdsJson(recorded)) return { embedded: essenceOf(parseExact(value), parseExact(recorded)) };
  if (Array.isArray(value) && Array.isArray(recorded))
    return value.map((row, index) => essenceOf(row, recorded[index]));
  if (!isObject(value) || !isObject(recorded)) return value;
  const kept = Object.keys(value).filter((key) => Object.hasOwn(recorded, key) || !mayBeAdded(key, recorded));
  return Object.fromEntries(kept.map((key) => [key, essenceOf(value[key], recorded[key], key)]));
}
