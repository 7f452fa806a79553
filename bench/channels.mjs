// 10,000 open channels: their memory, and how soon an update reaches them all.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { request } from 'node:http';
import { inParallel } from './data.mjs';
import { median, number, printTable, verdict } from './load.mjs';
import { send } from './processes.mjs';
import { APP, DATABASES, startVeranda } from './veranda.mjs';

const CHANNELS = 10_000;
const CHANNELS_PER_USER = 50;
const UPDATES = 5;
const PATIENCE_MILLISECONDS = 30_000;

async function measure(database) {
  const veranda = await startVeranda(database);
  await veranda.addWorkspaces(1, 0);
  const [{ wsid, path }] = veranda.workspaces;
  const users = await inParallel(
    CHANNELS / CHANNELS_PER_USER,
    async (index) => {
      const user = await veranda.addUser(`listener${index}@example.com`);
      await veranda.addMember(path, user);
      return user;
    },
    2,
  );
  await veranda.restart();

  let onUpdate = () => {};
  const body = JSON.stringify({ subscriptions: [{ entity: 'shop.Pings', wsid }] });
  const streams = await inParallel(CHANNELS, async (index) => {
    const { headers } = users[index % users.length];
    const [response] = await once(
      request(`${veranda.url}${APP}/notifications`, { method: 'POST', headers, agent: false }).end(body),
      'response',
    );
    assert.equal(response.statusCode, 200);
    return response.on('data', (chunk) => chunk.includes('event: update') && onUpdate()).on('error', () => {});
  });

  const delays = [];
  for (let round = 0; round < UPDATES; round++) {
    let waiting = CHANNELS;
    const everyone = new Promise((resolve, reject) => {
      setTimeout(() => reject(new Error(`${waiting} channels got no update`)), PATIENCE_MILLISECONDS).unref();
      onUpdate = () => --waiting === 0 && resolve();
    });
    const started = performance.now();
    await Promise.all([
      send(veranda.url, veranda.headers, { method: 'POST', path: `${path}/commands/shop.Ping`, body: {} }),
      everyone,
    ]);
    delays.push(performance.now() - started);
  }
  const memory = veranda.server.memory('VmHWM');
  await veranda.server.stop();
  for (const stream of streams) stream.destroy();
  const slowest = Math.max(...delays);
  return [
    [veranda.name, 'Peak memory', `${number(memory)} MB`, `300 MB ${verdict(memory < 300)}`],
    [
      veranda.name,
      'From sending a command until all have the update',
      `${number(median(delays))} ms, at worst ${number(slowest)}`,
      `1,000 ms ${verdict(slowest < 1000)}`,
    ],
  ];
}

export default async function channels() {
  const rows = [];
  for (const database of DATABASES) rows.push(...(await measure(database)));
  printTable('10,000 open channels', ['Server', 'Measure', 'Figure', 'Target'], rows);
}
