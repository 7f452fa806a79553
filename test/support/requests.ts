/** Requests to the app that `writeApp` writes, and the check of a refusal. */
import { expect } from 'vitest';
import { ok } from './client.js';

export const batch = (client, ...changes) => client.post('batch', { changes });
export const creation = (table, fields) => ({ op: 'create', table: `shop.${table}`, fields });
export const totals = async (client, table, query) => (await ok(client.get(`totals/shop.${table}`, query))).results;

export async function expectRefused(pending, status, code, message = /./) {
  const { body } = await pending;
  expect(body).toMatchObject({ status, code, message: expect.stringMatching(message) });
  return body;
}
