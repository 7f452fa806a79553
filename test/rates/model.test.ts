import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';

const LIMITS = [
  { count: 7, seconds: 10, scope: '', on: 'ALL QUERIES', keyOf: () => 'all' },
  { count: 3, seconds: 7, scope: 'PER WORKSPACE', on: 'EACH QUERY', keyOf: ({ ws, query }) => `${ws} ${query}` },
  { count: 2, seconds: 3, scope: 'PER SUBJECT', on: 'QUERY A', keyOf: ({ user, query }) => query === 'A' && `${user}` },
];

/** Plain token buckets, exact because a token is as many units as its period has milliseconds. */
function model() {
  const levels = LIMITS.map(() => new Map());
  return (call) => {
    const matching = LIMITS.flatMap(({ count, seconds, keyOf }, index) => {
      const [key, token, buckets] = [keyOf(call), seconds * 1000, levels[index]];
      for (const [name, level] of buckets) buckets.set(name, Math.min(level + call.wait * count, token * count));
      return key ? [{ buckets, key, left: (buckets.get(key) ?? token * count) - token }] : [];
    });
    if (matching.some(({ left }) => left < 0)) return 429;
    for (const { buckets, key, left } of matching) buckets.set(key, left);
    return 200;
  };
}

test('any series of calls is let through as plain token buckets would', async () => {
  const limits = LIMITS.map(
    ({ count, seconds, scope, on }, index) =>
      `RATE R${index} ${count} PER ${seconds} SECONDS ${scope}; LIMIT L${index} ON ${on} WITH RATE R${index};`,
  );
  const app = await startApp(
    writeApp({
      workspace: `EXTENSION ENGINE BUILTIN (QUERY A() RETURNS void; QUERY B() RETURNS void);
        ${limits.join('\n')} GRANT EXECUTE ON ALL QUERIES TO sys.AuthenticatedUser;`,
      extensions: 'export default { queries: { A() {}, B() {} } };',
    }),
  );
  onTestFinished(app.close);
  const workspaces = [await app.newWorkspace(), await app.newWorkspace()];
  const call = fc.record({
    wait: fc.oneof({ arbitrary: fc.constant(0), weight: 4 }, fc.nat(2500), fc.constantFrom(1, 1428, 1500, 2333)),
    ws: fc.nat(1),
    user: fc.nat(1),
    query: fc.constantFrom('A', 'B'),
  });
  const answers = new Set();
  const agrees = async (calls) => {
    app.clock.advance(10_000);
    const expected = model();
    for (const next of calls) {
      app.clock.advance(next.wait);
      const { status } = await workspaces[next.ws].as(workspaces[next.user].token).get(`queries/shop.${next.query}`);
      expect(status).toBe(expected(next));
      answers.add(status);
    }
  };
  await fc.assert(fc.asyncProperty(fc.array(call, { minLength: 25, maxLength: 50 }), agrees), { seed: 4, numRuns: 20 });
  expect(answers).toEqual(new Set([200, 429]));
});
