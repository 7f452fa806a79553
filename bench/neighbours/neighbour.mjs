// The other tenant. It sends a request every 10 ms, whether or not the earlier ones have been answered.

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { times } from '../data.mjs';
import { APP } from '../veranda.mjs';
import { call, create, fill, withQuery } from './tenant.mjs';

const INTERVAL_MILLISECONDS = 10;
const CONNECTIONS = 32;
const GIVE_UP_MILLISECONDS = 30_000;

const p99 = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length * 0.99)] ?? Number.NaN;

/** How long it takes until `isDone`. */
async function timeUntil(isDone) {
  const started = performance.now();
  while (!(await isDone())) {
    if (performance.now() - started > GIVE_UP_MILLISECONDS) throw new Error('It waited for half a minute');
    await sleep(20);
  }
  return performance.now() - started;
}

export async function prepareNeighbour(user, outbox) {
  const Category = await create(user, 'shop.Category', { Name: 'Tea' });
  const item = { Name: 'Green', Price: 5, Category };
  const id = await create(user, 'shop.Item', item);
  await fill(user, 'shop.Item', item, 100);
  await fill(user, 'shop.Note', { Text: 'note' }, 600);
  const page = withQuery('cdocs/shop.Item', { where: { Price: 5 }, limit: 20, include: 'Category' });
  const quick = [
    ['reads', `docs/shop.Item/${id}`],
    ['writes', 'docs/shop.Item', { ...item, Price: 6 }],
    ['reads', page],
    ['writes', 'commands/shop.Sleep', { args: { Milliseconds: 0 } }],
  ];
  // Now and then a list that is longer than one batch, which takes a connection or a thread.
  const requestAt = (index) => (index % 100 === 2 ? ['reads', 'cdocs/shop.Note'] : quick[index % quick.length]);

  async function viewLag() {
    const { currentWLogOffset } = await call(user, 'commands/shop.Ping', { args: {} });
    const view = withQuery('views/shop.Pings', { where: { Part: 1 } });
    return timeUntil(async () => (await call(user, view)).results[0]?.offs >= currentWLogOffset);
  }

  async function codeLag() {
    const email = `${crypto.randomUUID()}@example.com`;
    await call({ url: user.url }, `${APP}/users/verifications`, { email });
    const hasCome = (name) => name.endsWith('.eml') && readFileSync(join(outbox, name), 'utf8').includes(email);
    return timeUntil(() => readdirSync(outbox).some(hasCome));
  }

  /** In milliseconds: the p99 of reads and of writes, and the longest waits for a view and for a sign-up code. */
  return async function measure(seconds) {
    const took = { reads: [], writes: [], views: [], codes: [] };
    const failures = [];
    const running = [];
    const note = (kind, pending) =>
      running.push(
        pending.then(
          (value) => took[kind].push(value),
          (error) => failures.push(error.message),
        ),
      );
    // It keeps connections open, as a proxy does.
    await Promise.all(times(CONNECTIONS, () => call(user, `docs/shop.Item/${id}`)));
    const count = (seconds * 1000) / INTERVAL_MILLISECONDS;
    const start = performance.now();
    for (let index = 0; index < count; index++) {
      await sleep(start + index * INTERVAL_MILLISECONDS - performance.now());
      const [kind, ...request] = requestAt(index);
      const sent = performance.now();
      note(
        kind,
        call(user, ...request).then(() => performance.now() - sent),
      );
      if (index % 100 === 50) note('views', viewLag());
      if (index === Math.floor(count * 0.7)) note('codes', codeLag());
    }
    await Promise.all(running);
    const { reads, writes, views, codes } = took;
    return { reads: p99(reads), writes: p99(writes), view: Math.max(...views), code: Math.max(...codes), failures };
  };
}
