// How soon the example is ready, and how the time to compile grows with a schema.
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { times } from './data.mjs';
import { median, number, printTable, verdict } from './load.mjs';
import { newFolder, startServer } from './processes.mjs';
import { BIN } from './veranda.mjs';

const RUNS = 5;
const EXAMPLE = join(import.meta.dirname, '../examples/restaurant');

/** Twenty lines that use most of the language, and refer to the block before. */
const block = (n) => `  -- Things of the kind ${n}.
  TABLE Thing${n} INHERITS sys.CDoc (
    Name varchar(100) NOT NULL CHECK '^[A-Z]',
    Price currency DEFAULT 0 CHECK (Price >= 0),
    Earlier ref(Thing${Math.max(n - 1, 0)}),
    Parts TABLE Part${n} (Qty int32 NOT NULL, Note varchar),
    UNIQUE (Name),
    INDEX (Price)
  );
  TYPE Params${n} (Thing ref(Thing${n}) NOT NULL, Qty int32);
  VIEW Totals${n} (Year int32, Day int32, Sum int64, PRIMARY KEY ((Year), Day)) AS RESULT OF Count${n};
  EXTENSION ENGINE BUILTIN (
    COMMAND Sell${n}(Params${n});
    QUERY Find${n}(Params${n}) RETURNS Params${n};
    PROJECTOR Count${n} AFTER EXECUTE ON Sell${n} INTENTS(sys.View(Totals${n}));
  );
  ROLE Seller${n};
  GRANT SELECT, UPDATE(Price) ON TABLE Thing${n} TO Seller${n};
  GRANT EXECUTE ON COMMAND Sell${n} TO Seller${n};
  GRANT SELECT ON VIEW Totals${n} TO Seller${n};
`;

/** Each run is a new process, so nothing has been warmed up. */
function compileMilliseconds(lines) {
  const folder = newFolder();
  mkdirSync(join(folder, 'shop'));
  writeFileSync(join(folder, 'app.json'), '{"name":"bench/large"}');
  writeFileSync(
    join(folder, 'shop/schema.vsql'),
    `APPLICATION shop();\nWORKSPACE Store (\n${times(lines / 20, block).join('')});\n`,
  );
  const program = `
    const { compileApp } = await import(${JSON.stringify(new URL('../dist/src/host/apps.js', import.meta.url))});
    const started = performance.now();
    compileApp(process.argv[1]);
    console.log(performance.now() - started);`;
  return median(
    times(RUNS, () => Number(execFileSync(process.execPath, ['--input-type=module', '-e', program, folder]))),
  );
}

export default async function startUp() {
  const starts = { 'for the first time': [], again: [] };
  for (let run = 0; run < RUNS; run++) {
    const data = newFolder();
    for (const runs of Object.values(starts)) {
      // The first time, there are no tables yet and the TypeScript of the extensions has not been translated.
      const env = runs === starts.again ? {} : { JITI_FS_CACHE: 'false' };
      const server = await startServer(
        (port) => [BIN, 'serve', EXAMPLE, '--port', port, '--data', data],
        '/api/check',
        env,
      );
      runs.push([server.startMilliseconds, server.memory('VmHWM')]);
      await server.stop();
    }
  }
  const rows = Object.entries(starts).flatMap(([name, runs]) => {
    const [time, memory] = [0, 1].map((column) => median(runs.map((run) => run[column])));
    return [
      [`The example is ready, ${name}`, `${number(time)} ms`, `1,000 ms ${verdict(time < 1000)}`],
      ['Its peak memory until then', `${number(memory)} MB`, `120 MB ${verdict(memory < 120)}`],
    ];
  });
  const [short, long] = [1000, 10_000].map(compileMilliseconds);
  rows.push(
    ['A 1,000-line schema compiles', `${number(short)} ms`, `500 ms ${verdict(short < 500)}`],
    [
      'A 10,000-line schema compiles',
      `${number(long)} ms, ${number(long / short, 1)}x`,
      `12x ${verdict(long / short <= 12)}`,
    ],
  );
  printTable('Start-up', ['Measure', 'Median', 'Target'], rows);
}
