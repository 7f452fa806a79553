// How a read's time grows with the data, and what a very long read does to memory and to other callers.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { get } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { checkList, checkRead } from './answers.mjs';
import { expectedPage, productAt, RANGE, randomInts } from './data.mjs';
import { alternate, loadOf, median, number, printTable, verdict } from './load.mjs';
import { send } from './processes.mjs';
import { DATABASES, startVeranda } from './veranda.mjs';

const ROWS = 1_000_000;
const WORKSPACES = 10_000;
const ROWS_PER_WORKSPACE = 50;
const CHOICES = 50_000;
const SLOW_BYTES_PER_SECOND = 10e6;
const OTHER_CALLERS = 8;

async function filled(database, workspaces, rows) {
  const veranda = await startVeranda(database);
  await veranda.addWorkspaces(workspaces, rows);
  await veranda.analyze();
  await veranda.restart();
  const places = randomInts(CHOICES, workspaces, 2);
  const reads = randomInts(CHOICES, rows).map((index, choice) => [veranda.read(index, places[choice]), index]);
  // The few prices of a small workspace lie far apart, so there the range takes them all.
  const starts = randomInts(CHOICES, Math.max(rows - RANGE, 1));
  const lists = starts.map((from, choice) => veranda.list(from, places[choice], rows < RANGE ? 10_000 : RANGE));
  await checkRead(veranda, ...reads[0]);
  if (rows > RANGE) await checkList(veranda, lists[0], rows, starts[0]);
  else
    assert.equal((await send(veranda.url, veranda.headers, lists[0])).results.length, expectedPage(10_000, 0).length);
  return {
    veranda,
    read: loadOf(
      veranda,
      reads.map(([request]) => request),
    ),
    list: loadOf(veranda, lists),
  };
}

async function growth(name, small, large, settings) {
  const rows = [];
  for (const [work, load] of [
    ['Read by ID', 'read'],
    ['Indexed page', 'list'],
  ]) {
    const [before, after] = await alternate([small[load], large[load]], settings, 1);
    const ratio = after.p50 / before.p50;
    rows.push([
      large.veranda.name,
      name,
      work,
      number(before.p50, 3),
      number(after.p50, 3),
      `${number(ratio, 2)}x`,
      `1.5x ${verdict(ratio <= 1.5)}`,
    ]);
  }
  await small.veranda.server.stop();
  return rows;
}

/** Lists the whole table at a limited speed, and returns the number of rows. */
async function listSlowly({ url, headers, workspaces }) {
  const [response] = await once(get(`${url}${workspaces[0].path}/cdocs/shop.Product`, { headers }), 'response');
  const started = performance.now();
  let [bytes, objects, tail] = [0, 0, ''];
  for await (const chunk of response) {
    bytes += chunk.length;
    for (let at = chunk.indexOf('{'); at >= 0; at = chunk.indexOf('{', at + 1)) objects++;
    tail = (tail + chunk.subarray(-3)).slice(-3);
    const early = (bytes / SLOW_BYTES_PER_SECOND) * 1000 - (performance.now() - started);
    if (early > 0) await sleep(early);
  }
  assert.equal(tail, '}]}');
  return objects - 1;
}

async function disturbance({ veranda, read }) {
  const { server, url, headers, workspaces } = veranda;
  await read(3, OTHER_CALLERS);
  const before = server.memory();
  let peak = before;
  const sampler = setInterval(() => {
    peak = Math.max(peak, server.memory());
  }, 20);
  const [listed, duringList] = await Promise.all([listSlowly(veranda), read(12, OTHER_CALLERS)]).finally(() =>
    clearInterval(sampler),
  );
  assert.equal(listed, ROWS);

  let isOver = false;
  const scans = [];
  const scan = async () => {
    for (const index of randomInts(1000, ROWS)) {
      if (isOver) return;
      const where = encodeURIComponent(JSON.stringify({ Name: productAt(index).Name }));
      const started = performance.now();
      const { results } = await send(url, headers, { path: `${workspaces[0].path}/cdocs/shop.Product?where=${where}` });
      scans.push(performance.now() - started);
      assert.deepEqual(
        results.map(({ Price }) => Price),
        [productAt(index).Price],
      );
    }
  };
  const others = read(8, OTHER_CALLERS).finally(() => {
    isOver = true;
  });
  const [duringScans] = await Promise.all([others, scan()]);
  const latency = ({ p99 }) => [`${number(p99, 1)} ms`, `50 ms ${verdict(p99 < 50)}`];
  return [
    [
      'Memory added by a slow client listing every row',
      `${number(peak - before)} MB`,
      `100 MB ${verdict(peak - before < 100)}`,
    ],
    ["Other callers' p99 meanwhile", ...latency(duringList)],
    ['An unindexed filter over every row', `${number(median(scans))} ms`, ''],
    ["Other callers' p99 while such filters run", ...latency(duringScans)],
  ].map((row) => [veranda.name, ...row]);
}

export default async function scale(settings) {
  const brief = { ...settings, seconds: Math.min(settings.seconds, 2) };
  const [growths, disturbances] = [[], []];
  for (const database of DATABASES) {
    const long = await filled(database, 1, ROWS);
    growths.push(...(await growth('1,000,000 rows', await filled(database, 1, ROWS / 10), long, brief)));
    disturbances.push(...(await disturbance(long)));
    await long.veranda.server.stop();

    const many = await filled(database, WORKSPACES, ROWS_PER_WORKSPACE);
    growths.push(
      ...(await growth('10,000 workspaces', await filled(database, WORKSPACES / 10, ROWS_PER_WORKSPACE), many, brief)),
    );
    await many.veranda.server.stop();
  }
  printTable(
    'Growth: the median time at one connection',
    ['Server', 'Size', 'Work', 'At a tenth, ms', 'In full, ms', 'Ratio', 'Target'],
    growths,
  );
  printTable('Long reads of 1,000,000 rows', ['Server', 'Measure', 'Figure', 'Target'], disturbances);
}
