import { expect, onTestFinished, test } from 'vitest';
import { writeApp } from '../support/folders.js';
import { startApp } from '../support/server.js';
import { times } from './compiling.js';

/** Types, each with its widest value, and a number of repetitions that fits and one that does not. */
const SHAPES = {
  Short: [{ 'varchar(20)': 'x'.repeat(20) }, 384, 388],
  Long: [{ 'varchar(255)': 'x'.repeat(23) }, 336, 340],
  Numbers: [{ int32: 1 }, 1000, 1020],
  Padded: [{ bool: true, int32: 1 }, 498, 510],
};

test('the compiler warns of exactly those rows that PostgreSQL refuses as too wide', async () => {
  const tables = Object.entries(SHAPES).flatMap(([shape, [values, fitting, beyond]]) =>
    [fitting, beyond].map((count) => {
      const columns = Array(count).fill(Object.entries(values)).flat();
      return { name: `${shape}${count}`, columns, fits: count === fitting };
    }),
  );
  const declare = ({ name, columns }) =>
    `TABLE ${name} INHERITS sys.CDoc (${times(columns.length, (n) => `F${n} ${columns[n][0]}`, ',')});`;
  const app = await startApp(writeApp({ workspace: tables.map(declare).join('\n') }));
  onTestFinished(app.close);
  const system = (await app.newWorkspace()).as(app.systemToken());

  for (const { name, columns, fits } of tables) {
    const record = Object.fromEntries(columns.map(([, value], n) => [`F${n}`, value]));
    const { status } = await system.post(`docs/shop.${name}`, record);
    const warned = app.logs.some(({ message }) => message.includes(`row of shop.${name} can be too wide`));
    expect({ name, status, warned }).toEqual({ name, status: fits ? 201 : 400, warned: !fits });
  }
});
