// The program of the Parse Server process: its defaults, with no log files and no classes made by clients.
import { ParseServer } from 'parse-server';

const [port, databaseURI] = process.argv.slice(2);

await ParseServer.startApp({
  appId: 'bench',
  masterKey: 'benchmark-master-key',
  maintenanceKey: 'benchmark-maintenance-key',
  databaseURI,
  host: '127.0.0.1',
  port: Number(port),
  mountPath: '/parse',
  serverURL: `http://127.0.0.1:${port}/parse`,
  logsFolder: null,
  logLevel: 'error',
});
