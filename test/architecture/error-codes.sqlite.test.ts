import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { VerandaError } from '../../src/model/error.js';
import { EXACT_CODES, GENERAL_CODES } from '../../src/model/error-codes.js';

const table = [
  ...Object.entries(EXACT_CODES).map(([code, status]) => `${status} ${code}`),
  ...Object.entries(GENERAL_CODES).map(([status, code]) => `${status} ${code}`),
];

test('the manual lists exactly the codes of the table, with their statuses', () => {
  const rows = readFileSync('docs/errors.md', 'utf8').matchAll(/^\| (\d{3}) +\| `(\w+)`/gm);
  expect([...rows].map(([, status, code]) => `${status} ${code}`).sort()).toEqual(table.toSorted());
});

test('every code that the source gives to an error is in the table', () => {
  const files = readdirSync('src', { recursive: true }).filter((name) => name.endsWith('.ts'));
  const used = files.flatMap((name) => [...readFileSync(`src/${name}`, 'utf8').matchAll(/\bcode: '([a-z_]+)'/g)]);
  const known = table.map((row) => row.slice(4));
  expect(used.map(([, code]) => code).filter((code) => !known.includes(code))).toEqual([]);
});

test('an error without a code of its own has that of its status', () => {
  const codes = [404, 418, 502, 200].map((status) => new VerandaError(status, 'No').code);
  expect(codes).toEqual(['not_found', 'bad_request', 'internal_error', 'internal_error']);
  expect(new VerandaError(409, 'No', { code: 'sold_out' }).code).toBe('sold_out');
});
