import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MAX_JSON_DEPTH, parseJson } from '../../src/model/json.js';

const text = fc.string({
  unit: fc.constantFrom('"', '\\', '[', ']', '{', '}', '\n', '9007199254740993'),
  maxLength: 60,
});
const depth = fc.integer({ min: MAX_JSON_DEPTH - 2, max: MAX_JSON_DEPTH + 2 });

test('brackets, quotes and backslashes within strings do not count towards the depth of JSON', () => {
  const holds = (key, before, levels) => {
    let value = key;
    for (let level = 0; level < levels; level++) value = level % 2 ? { [key]: value } : [before, value];
    const json = JSON.stringify(value);
    if (levels > MAX_JSON_DEPTH) expect(() => parseJson(json, 'It')).toThrow('nests deeper');
    else expect(parseJson(json, 'It')).toEqual(value);
  };
  fc.assert(fc.property(text, text, depth, holds), { seed: 1, numRuns: 200 });
});

test.each(['"', '["open', '["open\\', '["open\\"'])('the unclosed string in %s is invalid JSON', (json) => {
  expect(() => parseJson(json, 'It')).toThrow('not valid JSON');
});
