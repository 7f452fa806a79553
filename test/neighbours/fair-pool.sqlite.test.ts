import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BoundedCache } from '../../src/model/bounded-cache.js';
import { FairPool } from '../../src/storage/fair-pool.js';

const tenantOf = (workspace, login) => ({ workspace: `workspace ${workspace}`, login: `login ${login}` });
const stranger = tenantOf('of a stranger', 'of a stranger');

test('whatever one login takes, it gets most of a pool, a stranger finds room, and all of it comes back', async () => {
  const step = fc.record({ workspace: fc.nat(3), amount: fc.integer({ min: 1, max: 3 }), gives: fc.option(fc.nat()) });
  const holds = async (capacity, steps) => {
    const pool = new FairPool({ capacity, what: 'things', patience: Number.POSITIVE_INFINITY });
    const held = [];
    let waiting = 0;
    for (const { workspace, amount, gives } of steps) {
      if (gives !== null && gives % 2 === 0) held.splice(gives % (held.length || 1), 1)[0]?.release();
      waiting++;
      void pool.take(tenantOf(workspace, 0), amount).then((release) => {
        waiting--;
        held.push({ amount, release });
      });
      await new Promise(process.nextTick);
      const total = held.reduce((sum, each) => sum + each.amount, 0);
      expect(total).toBeLessThanOrEqual(pool.largestShare);
      if (waiting > 0) expect(total + 3).toBeGreaterThan(pool.largestShare);
      const release = pool.tryTake(stranger);
      expect(release).toBeDefined();
      release();
    }
    while (held.length > 0) {
      for (const { release } of held.splice(0)) release();
      await new Promise(process.nextTick);
    }
    expect(waiting).toBe(0);
    expect(pool.tryTake(stranger, pool.largestShare)).toBeDefined();
  };
  const steps = fc.array(step, { maxLength: 40, size: 'max' });
  await fc.assert(fc.asyncProperty(fc.integer({ min: 4, max: 40 }), steps, holds), { seed: 1, numRuns: 100 });
});

test('logins take turns, however many workspaces one of them waits in', async () => {
  const pool = new FairPool({ capacity: 1, what: 'turns' });
  const order = [];
  const run = (workspace, login) => pool.within(tenantOf(workspace, login), async () => order.push(login));
  await Promise.all([1, 2, 3, 4, 5].map((workspace) => run(workspace, 'a')).concat(run(6, 'b'), run(6, 'b')));
  expect(order.join('')).toMatch(/^aa?bab/);
});

test('one who waits too long gets 429 for their own share, and 503 for a full pool', async () => {
  const pool = new FairPool({ capacity: 1, what: 'things', patience: 0 });
  const release = await pool.take(tenantOf(1, 1));
  await expect(pool.take(tenantOf(2, 1))).rejects.toMatchObject({
    status: 429,
    message: expect.stringContaining('caller'),
  });
  await expect(pool.take(tenantOf(1, 2))).rejects.toMatchObject({
    status: 429,
    message: expect.stringContaining('workspace'),
  });
  await expect(pool.take(stranger)).rejects.toMatchObject({ status: 503 });
  release();
  expect(pool.tryTake(stranger)).toBeDefined();
});

test('a login stays paused until its last pause has ended', () => {
  const pool = new FairPool({ capacity: 4, what: 'things' });
  const [first, second] = [pool.pause(stranger.login), pool.pause(stranger.login)];
  first();
  expect(pool.tryTake(stranger)).toBeUndefined();
  second();
  expect(pool.tryTake(stranger)).toBeDefined();
});

test('a cache keeps what is in use through a flood of keys, and no more than its bytes', () => {
  const cache = new BoundedCache(1_000_000);
  const keys = Array.from({ length: 2000 }, (_, index) => String(index).padEnd(2500));
  cache.set('in use', true);
  for (const [index, key] of keys.entries()) {
    cache.set(key, true);
    if (index % 50 === 0) expect(cache.get('in use')).toBe(true);
  }
  expect([cache.get(keys.at(-1)), cache.get(keys.at(-201))]).toEqual([true, undefined]);
  expect(cache.set('x'.repeat(10_000), true)).toBe(false);
});
