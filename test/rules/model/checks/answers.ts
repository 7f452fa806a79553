/** Compares the server's answers with the model's. */
import { expect } from 'vitest';
import { stringifyJson } from '../../../../src/model/json.js';
import { parseExact } from '../../../../src/publish/client/runtime/json.js';
import { found, withIncluded } from '../plain/reads.js';

/** With numbers as a client reads them. */
export const asJson = (value) => parseExact(stringifyJson(value));

export const described = (caller, ...request) => `As ${caller.name}: ${stringifyJson(request)}\n`;

export function expectRefusal({ status, text }, caller, expected, label) {
  const allowed = caller.client.token || expected !== 403 ? [expected] : [401, 403];
  expect(allowed, label + text).toContain(status);
}

export const listOf = (sight, query, displayNames) =>
  asJson(found(sight, query).map((record) => withIncluded(sight, record, query.include ?? [], displayNames)));

/** The model does not rank, so what a search orders is compared as a set. */
export const isRanked = ({ search, order = [] }) => Boolean(search) && order.length === 0;

export const unranked = (query, records) =>
  isRanked(query) ? records.toSorted((left, right) => left['sys.ID'] - right['sys.ID']) : records;
