/**
 * Compares the server with a plain model, on generated schemas, rules, records and callers.
 * `VERANDA_TEST_SEEDS=1-300` runs those seeds in place of the usual ones, and `VERANDA_TEST_SEEDS=17` that one.
 */
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startGeneratedApp } from './model/app.js';
import { checkNonInterference } from './model/checks/non-interference.js';
import { checkReads } from './model/checks/reads.js';
import { checkStagedReads } from './model/checks/staged.js';
import { checkWrites } from './model/checks/writes.js';
import { seeded } from './model/generate/random.js';
import { randomSchema } from './model/generate/schema.js';
import { schemaText } from './model/generate/vsql.js';
import { STATUSES } from './model/plain/writes.js';
import { newWorkspace } from './model/workspace.js';

const SCHEMAS_PER_APP = 4;
const chosen = process.env.VERANDA_TEST_SEEDS;
const [first, last = first] = (chosen || `1-${SCHEMAS_PER_APP}`).split('-').map(Number);
const ranges = [];
for (let from = first; from <= last; from += SCHEMAS_PER_APP)
  ranges.push([from, Math.min(from + SCHEMAS_PER_APP - 1, last)]);

const ROWS = ['shown row', 'partly shown row', 'hidden row', 'hidden parent'];
const ANSWERS = [
  'record',
  'hidden record',
  'refused read',
  'selective filter',
  'selective search',
  'several pages',
  'several groups',
];
const OUTCOMES = ['create', 'update', 'deactivate', 'batch', ...Object.keys(STATUSES)];
const HIDDEN_CHANGES = [
  ...['create', 'update', 'deactivate'].map((op) => `${op} of a hidden row`),
  'update of a hidden field',
];
const V2_ROUTES = ['record', 'docs', 'cdocs', 'lists', 'totals', 'search', 'views', 'file'];
const V1_ROUTES = ['v1 file', 'sys.Collection', 'sys.GetCDoc', 'sys.State', 'sys.SqlQuery', 'sys.Journal'];

/** Each with the cases that the usual seeds must bring about, and how often at least. */
const PROPERTIES = [
  ['reads give what the model gives', checkReads, [...ROWS, ...ANSWERS], 5],
  [
    'changing what a caller may not see changes none of their reads',
    checkNonInterference,
    [...HIDDEN_CHANGES, ...V2_ROUTES, ...V1_ROUTES],
    3,
  ],
  ['writes pass and fail as in the model', checkWrites, OUTCOMES, 1],
  [
    'a command reads its staged writes as it will once they are stored',
    checkStagedReads,
    ['changed answer', 'changed answer as the caller'],
    10,
  ],
];

describe.each(ranges)('with the schemas of seeds %i to %i', (from, to) => {
  const schemas = Array.from({ length: to - from + 1 }, (_, index) => randomSchema(from + index));
  const workspaces = [];
  let server;
  beforeAll(async () => {
    server = await startGeneratedApp(schemas);
    for (const schema of schemas) workspaces.push(await newWorkspace(server, schema, seeded('records', schema.seed)));
  });
  afterAll(() => server?.app.close());

  test.each(PROPERTIES)('%s', async (_, check, cases, least) => {
    const counts = {};
    const failures = [];
    const note = (name) => {
      counts[name] = (counts[name] ?? 0) + 1;
    };
    for (const workspace of workspaces) {
      const { schema } = workspace;
      try {
        await check(workspace, seeded(check.name, schema.seed), note);
      } catch (error) {
        error.message = `VERANDA_TEST_SEEDS=${schema.seed}\n${error.message}\n\n${schemaText(schema)}`;
        failures.push(error);
      }
    }
    if (failures.length > 0) throw new AggregateError(failures);
    if (chosen) return;
    for (const name of cases) expect(counts[name] ?? 0, name).toBeGreaterThanOrEqual(least);
  });
});
