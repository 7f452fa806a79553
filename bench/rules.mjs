// What a row rule costs beside the same filter, and how rules, search and computed fields grow with ten times the rows.
import assert from 'node:assert/strict';
import { Agent } from 'node:http';
import { join } from 'node:path';
import { isCustomers, notesOf, PAGE, rareWord, TICKETS_PER_WORD } from './data.mjs';
import { number, printTable, verdict } from './load.mjs';
import { send } from './processes.mjs';
import { takingTurns, timedList } from './timing.mjs';
import { DATABASES, startVeranda } from './veranda.mjs';

const ROWS = 1_000_000;
const TICKETS_PER_COMMAND = 500;
const RULE_TARGET = 1.2;
const GROWTH_TARGET = 1.5;

const agent = new Agent({ keepAlive: true });

async function filled(database, Total) {
  const veranda = await startVeranda(database, { folder: join(import.meta.dirname, 'rules-app') });
  const { path } = await veranda.addEmptyWorkspace('desk');
  const [customer, other] = await Promise.all(
    ['customer', 'other'].map((name) => veranda.addUser(`${name}@example.com`)),
  );
  await veranda.addMember(path, customer, 'shop.Customer');
  for (let From = 0; From < Total; From += TICKETS_PER_COMMAND) {
    const args = { From, Count: TICKETS_PER_COMMAND, Total, Rare: customer.profileWSID, Usual: other.profileWSID };
    await send(veranda.url, veranda.headers, { method: 'POST', path: `${path}/commands/shop.Fill`, body: { args } });
  }
  await veranda.restart();
  return { veranda, path, customer, total: Total };
}

/** Each gives its caller, its query, how many rows it must return, and what each of those must meet. */
const ownRows = ({ total }) => ({ rows: PAGE, fits: ({ No }) => isCustomers(No, total) });
const byRule = (desk) => ({ ...ownRows(desk), caller: desk.customer, query: { limit: PAGE, keys: 'No,Subject' } });
const byFilter = (desk) => ({
  ...ownRows(desk),
  query: { where: { Author: desk.customer.profileWSID }, limit: PAGE, keys: 'No,Subject' },
});

function byWord({ total }, choice) {
  const search = rareWord(choice % total);
  return {
    query: { search, limit: PAGE, keys: 'Subject' },
    rows: TICKETS_PER_WORD,
    fits: ({ Subject }) => Subject.endsWith(search),
  };
}

function withCounts({ total }, choice) {
  // IDs start above 200,000, and there are more records than tickets.
  const where = { id: { $gt: 200_000 + ((choice * 5) % total) } };
  return {
    query: { where, limit: PAGE },
    rows: PAGE,
    fits: ({ No, Replies }) => Replies === Math.max(notesOf(No) - 1, 0),
  };
}

const timing = (desk, read) => async (choice) => {
  const { veranda, path } = desk;
  const { caller = veranda, query, rows, fits } = read(desk, choice);
  const { milliseconds, results, body } = await timedList(
    agent,
    `${veranda.url}${path}/docs/shop.Ticket`,
    caller.headers,
    query,
  );
  assert.ok(results?.length === rows && results.every(fits), `${read.name}: ${body.slice(0, 300)}`);
  return milliseconds;
};

async function compare(state, [small, large], { rounds }) {
  const growth = (name, read) => [name, timing(small, read), timing(large, read), GROWTH_TARGET];
  const table = [];
  for (const [name, first, second, target] of [
    ['From the filter to the rule', timing(large, byFilter), timing(large, byRule), RULE_TARGET],
    growth('Growth of the list under the rule', byRule),
    growth('Growth of a search for a rare word', byWord),
    growth('Growth of a page with a computed count', withCounts),
  ]) {
    const [from, to] = await takingTurns([first, second], rounds);
    table.push([
      state,
      name,
      number(from, 3),
      number(to, 3),
      `${number(to / from, 2)}x`,
      `${target}x ${verdict(to / from <= target)}`,
    ]);
  }
  return table;
}

export default async function rules(settings) {
  const table = [];
  for (const database of DATABASES) {
    const desks = await Promise.all([ROWS / 10, ROWS].map((rows) => filled(database, rows)));
    table.push(...(await compare(database, desks, settings)));
    if (database === 'PostgreSQL') {
      for (const { veranda } of desks) await veranda.analyze();
      table.push(...(await compare(`${database}, analyzed`, desks, settings)));
    }
    for (const { veranda } of desks) await veranda.server.stop();
  }
  agent.destroy();
  const title = `Rules and search: the first decile of the times at one connection, with ${number(ROWS / 10)} and ${number(ROWS)} rows`;
  printTable(title, ['Database', 'Comparison', 'From, ms', 'To, ms', 'Ratio', 'Target'], table);
}
