// Requests a second at 32 connections, beside Parse Server and bare Fastify.
import { join } from 'node:path';
import { checkCreate, checkList, checkRead, checkRefusal } from './answers.mjs';
import { RANGE, randomInts } from './data.mjs';
import { alternate, loadOf, number, printTable, verdict } from './load.mjs';
import { startParse } from './parse.mjs';
import { newFolder, startServer } from './processes.mjs';
import { DATABASES, startVeranda } from './veranda.mjs';

const ROWS = 10_000;
const WORKSPACES = 100;
const CONNECTIONS = 32;
const CHECKED = 50;

/** `targets` are the least multiples of Parse Server, on SQLite and on PostgreSQL. */
const WORKS = [
  {
    name: 'Read by ID',
    targets: [10, 3],
    below: ROWS,
    request: (subject, index) => subject.read(index),
    check: checkRead,
  },
  {
    name: 'List 20 of 10,000',
    targets: [6, 3],
    below: ROWS - RANGE,
    request: (subject, from) => subject.list(from),
    check: (subject, request, from) => checkList(subject, request, ROWS, from),
  },
  {
    name: 'Create, one workspace',
    targets: [4, 1.5],
    below: ROWS,
    request: (subject, index) => subject.create(index),
    check: checkCreate,
  },
  {
    name: 'Create, 100 workspaces',
    targets: [4, 1.5],
    below: ROWS,
    request: (subject, index) => subject.create(index, index % WORKSPACES),
    check: checkCreate,
  },
];

async function startBare() {
  const program = join(import.meta.dirname, 'bare-server.mjs');
  const server = await startServer((port) => [program, port, join(newFolder(), 'bare.db'), ROWS], '/products/0');
  return {
    name: 'Bare Fastify',
    server,
    url: server.url,
    headers: {},
    read: (index) => ({ path: `/products/${index}` }),
  };
}

export default async function throughput(settings) {
  const subjects = [await startParse(ROWS)];
  for (const database of DATABASES) {
    const veranda = await startVeranda(database);
    await veranda.addWorkspaces(1, ROWS);
    await veranda.addWorkspaces(WORKSPACES - 1, 0);
    await veranda.analyze();
    subjects.push(veranda);
  }
  for (const subject of subjects) await checkRefusal(subject, subject.read(0));
  const bare = await startBare();

  const rows = [];
  for (const work of WORKS) {
    const contestants = work === WORKS[0] ? [...subjects, bare] : subjects;
    const choices = randomInts(ROWS, work.below);
    for (const subject of contestants) {
      for (const choice of choices.slice(0, CHECKED)) await work.check(subject, work.request(subject, choice), choice);
    }
    const loads = contestants.map((subject) =>
      loadOf(
        subject,
        choices.map((choice) => work.request(subject, choice)),
      ),
    );
    const results = await alternate(loads, settings, CONNECTIONS);
    for (const [index, { perSecond, p99 }] of results.entries()) {
      const isBare = contestants[index] === bare;
      const ratio = isBare ? results[1].perSecond / perSecond : perSecond / results[0].perSecond;
      const target = isBare ? 0.5 : work.targets[index - 1];
      const comparison = target
        ? [
            `${number(ratio, isBare ? 2 : 1)}x ${isBare ? 'by Veranda on SQLite' : 'Parse Server'}`,
            `${target}x ${verdict(ratio >= target)}`,
          ]
        : ['', ''];
      rows.push([work.name, contestants[index].name, number(perSecond), number(p99, 1), ...comparison]);
    }
  }
  printTable('Throughput', ['Work', 'Server', 'Per second', 'p99, ms', 'Ratio', 'Target'], rows);
  printTable(
    'Memory after the load',
    ['Server', 'MB'],
    subjects.map(({ name, server }) => [name, number(server.memory())]),
  );
  await Promise.all([...subjects, bare].map(({ server }) => server.stop()));
}
