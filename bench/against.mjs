// This build beside another, on an app that has no rules. It needs --checkout with the other's built folder.
import { join } from 'node:path';
import { RANGE, randomInts } from './data.mjs';
import { alternate, loadOf, number, printTable } from './load.mjs';
import { DATABASES, startVeranda } from './veranda.mjs';

const ROWS = 10_000;
const REQUESTS = 2000;
const CONNECTIONS = 32;

const WORK = [
  ['Read by ID', (veranda, index) => veranda.read(index)],
  ['List 20 of 10,000', (veranda, index) => veranda.list(index % (ROWS - RANGE))],
  ['Create', (veranda, index) => veranda.create(index)],
];

export default async function against({ checkout, only = '', ...settings }) {
  if (!checkout) throw new Error('against needs --checkout, the folder of another built version');
  const table = [];
  for (const database of DATABASES) {
    const sides = [
      await startVeranda(database, { bin: join(checkout, 'dist/src/cli/main.js') }),
      await startVeranda(database),
    ];
    for (const veranda of sides) await veranda.addWorkspaces(1, ROWS);
    for (const [name, requestOf] of WORK.filter(([title]) => new RegExp(only, 'i').test(title))) {
      const loads = sides.map((veranda) =>
        loadOf(
          veranda,
          randomInts(REQUESTS, ROWS).map((index) => requestOf(veranda, index)),
        ),
      );
      const [other, own] = (await alternate(loads, settings, CONNECTIONS)).map(({ perSecond }) => perSecond);
      table.push([database, name, number(other), number(own), `${number(own / other, 2)}x`]);
    }
    for (const { server } of sides) await server.stop();
  }
  printTable(`Requests a second beside ${checkout}`, ['Database', 'Work', 'The other', 'This one', 'Ratio'], table);
}
