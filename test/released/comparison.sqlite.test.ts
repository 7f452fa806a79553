import { expect, test } from 'vitest';
import { essenceOf } from './comparison.js';
import { RELEASES } from './releases.js';

const item = { 'sys.QName': 'shop.Item', Name: 'Tea' };

test('there is a release to compare with', () => {
  expect(RELEASES).toContain('42a8b74');
});

test.each([
  ['a reworded error with a new member', { message: 'No' }, { message: 'Nope', code: 'refused' }],
  ['a new field of a built-in table', [{ 'sys.QName': 'sys.Invite' }], [{ 'sys.QName': 'sys.Invite', Note: '' }]],
  ['the same under its name', { 'sys.Invite': [{ 'sys.ID': 1 }] }, { 'sys.Invite': [{ 'sys.ID': 1, Note: '' }] }],
  ['a new header', { headers: {} }, { headers: { vary: 'Origin' } }],
  ['a new system field', item, { ...item, 'sys.Version': 1 }],
  ['a new member of JSON in a string', { Event: '{"a":1}' }, { Event: '{"b":2,"a":1}' }],
])('%s is no break', (_change, recorded, now) => {
  expect(essenceOf(now, recorded)).toEqual(essenceOf(recorded));
});

test.each([
  ['a missing message', { message: 'No' }, {}],
  ['a value of another type', { Large: 1 }, { Large: '1' }],
  ['a change of JSON in a string', { Event: '{"a":9007199254740993}' }, { Event: '{"a":9007199254740992}' }],
  ['a missing row', [item, item], [item]],
  ['an added row', [item], [item, item]],
  ['an added row under its ID', { 1: item }, { 1: item, 2: item }],
  ['a row where v1 had none', {}, { sections: [] }],
  ['a list that ends in an error', { results: [] }, { results: [], error: {} }],
  ['a field of the app that was not shown', item, { ...item, Cost: 0 }],
  ['a field that `keys` left out', { id: 1 }, { id: 1, Cost: 0 }],
  ['the same in an included record', { id: 1, Maker: { Name: 'A' } }, { id: 1, Maker: { Name: 'A', Country: 'B' } }],
  ['the same in JSON in a string', { Result: '{"sys.ID":1}' }, { Result: '{"sys.ID":1,"Cost":0}' }],
  ['the same under the name of its table', { 'shop.Item': { 1: {} } }, { 'shop.Item': { 1: { Cost: 0 } } }],
  ['a write that is called a replay', { headers: {} }, { headers: { 'idempotency-replayed': 'true' } }],
])('%s is a break', (_change, recorded, now) => {
  expect(essenceOf(now, recorded)).not.toEqual(essenceOf(recorded));
});
