// How the time of each kind of filter grows with ten times the rows, while its answer keeps its size.
import assert from 'node:assert/strict';
import { Agent } from 'node:http';
import { customerName, inParallel, ORDERS_PER_DAY } from './data.mjs';
import { number, printTable, verdict } from './load.mjs';
import { send } from './processes.mjs';
import { takingTurns, timedList } from './timing.mjs';
import { DATABASES, startVeranda } from './veranda.mjs';

const ROWS = 200_000;
const SMALL_WORKSPACES = 20;
const ORDERS_PER_COMMAND = 400;
const TARGET = 1.5;

/** Each with the rows that it returns, and its query for a random day, among `days` in all. */
const READS = [
  ['An equality', 10, (Day) => ({ where: { Day } })],
  ['An equality, counted', 5, (Day) => ({ where: { Day }, limit: 5, count: 1 })],
  ['$in', 30, (day) => ({ where: { Day: { $in: [day, day + 2, day + 4] } } })],
  ['$in that a tenth meets, first page', 20, () => ({ where: { Status: { $in: ['open', 'sent'] } }, limit: 20 })],
  ['$or of two fields', 10, (Day) => ({ where: { $or: [{ Day }, { Price: Day }] }, limit: 10 })],
  ['A range', 30, (day) => ({ where: { Day: { $gte: day, $lt: day + 3 } } })],
  ['A range, in its own order', 20, (from) => ({ where: { Price: { $gte: from } }, order: '-Price', limit: 20 })],
  ['An open range that few meet', 20, (_, days) => ({ where: { Day: { $gte: days - 3 } }, limit: 20 })],
  ['An open range that most meet', 20, (from) => ({ where: { Price: { $gte: from } }, limit: 20 })],
  ['A filter through a ref', 10, (day) => ({ where: { 'Customer.Name': customerName(day) } })],
  ['include of a container', 10, (Day) => ({ where: { Day }, include: 'Lines' })],
];

const agent = new Agent({ keepAlive: true });

/** A server with some small workspaces, and one that has this many orders. */
async function filled(database, Total) {
  const veranda = await startVeranda(database);
  await veranda.addWorkspaces(SMALL_WORKSPACES + 1, 0);
  const fill = ({ path }, From, Count) =>
    send(veranda.url, veranda.headers, {
      method: 'POST',
      path: `${path}/commands/shop.FillOrders`,
      body: { args: { From, Count, Total } },
    });
  const [large, ...small] = veranda.workspaces;
  await inParallel(small.length, (index) => fill(small[index], 0, ORDERS_PER_DAY));
  for (let from = 0; from < Total; from += ORDERS_PER_COMMAND) await fill(large, from, ORDERS_PER_COMMAND);
  await veranda.restart();
  return { veranda, path: `${large.path}/cdocs/shop.Order`, days: Total / ORDERS_PER_DAY };
}

async function timeOf({ veranda, path, days }, [name, rows, queryFor], choice) {
  const query = queryFor(choice % (days - 5), days);
  const { milliseconds, results, body } = await timedList(agent, veranda.url + path, veranda.headers, query);
  assert.equal(results?.length, rows, `${name}: ${body.slice(0, 200)}`);
  if (query.include) assert.deepEqual(results.at(-1).Lines[0].Qty, results.at(-1).No);
  return milliseconds;
}

async function compare(state, servers, { rounds }) {
  const table = [];
  for (const read of READS) {
    const sides = servers.map((server) => (choice) => timeOf(server, read, choice));
    const [small, large] = await takingTurns(sides, rounds);
    const ratio = large / small;
    const target = `${TARGET}x ${verdict(ratio <= TARGET)}`;
    table.push([state, read[0], number(small, 3), number(large, 3), `${number(ratio, 2)}x`, target]);
  }
  return table;
}

export default async function indexes(settings) {
  const table = [];
  for (const database of DATABASES) {
    const servers = await Promise.all([ROWS / 10, ROWS].map((rows) => filled(database, rows)));
    table.push(...(await compare(database, servers, settings)));
    if (database === 'PostgreSQL') {
      for (const { veranda } of servers) await veranda.analyze();
      table.push(...(await compare(`${database}, analyzed`, servers, settings)));
    }
    for (const { veranda } of servers) await veranda.server.stop();
  }
  agent.destroy();
  const head = ['Database', 'Read', `${number(ROWS / 10)} rows, ms`, `${number(ROWS)} rows, ms`, 'Ratio', 'Target'];
  printTable('Indexes: the first decile of the times at one connection', head, table);
}
