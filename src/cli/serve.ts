import type { Command } from 'commander';
import { LOG_LEVELS } from '../host/log.js';
import type { ServerOptions } from '../http/options.js';
import { keepRoomInHeap, releaseYoungGeneration } from './heap.js';
import { integerOption, listOption, option, sizeOption, subcommand, withStoreOptions } from './options.js';
import { logStrayErrors } from './stray-errors.js';

const DAY = 86_400_000;

export function withServerOptions(command: Command): Command {
  return withStoreOptions(command)
    .addOption(integerOption('--port <n>', 'port to listen on; 0 picks a free one (default: 8080)', 0, 65535))
    .addOption(option('--host <address>', 'address to listen on (default: 127.0.0.1)'))
    .addOption(option('--allow-unimplemented', 'start even if a declared extension has no code'))
    .addOption(option('--log-level <level>', 'what to log (default: info)').choices(LOG_LEVELS))
    .addOption(option('--smtp <url>', 'mail server, as smtp://user:password@host:587 (default: write to <dir>/outbox)'))
    .addOption(option('--mail-from <address>', 'sender of all mail (default: Veranda <veranda@localhost>)'))
    .addOption(option('--secrets <dir>', 'folder with one file for each secret that extensions may read'))
    .addOption(sizeOption('--max-blob-size <size>', 'largest BLOB, in bytes or as 500MB or 2GiB (default: 20MiB)'))
    .addOption(
      integerOption('--max-channels <n>', 'most notification channels on this node (default: 10000)', 1, 10_000_000),
    )
    .addOption(
      option('--v1-notifications <mode>', 'who may listen through API v1 (default: open)').choices(['open', 'token']),
    )
    .addOption(
      listOption('--trust-proxy <address>', 'address or CIDR range of a proxy whose X-Forwarded-For and -Prefix count'),
    )
    .addOption(option('--public-url <url>', 'address at which callers find the server, as https://example.com/backend'))
    .addOption(
      listOption('--allow-origin <origin>', 'origin whose pages may call, as https://*.example.com (default: any)'),
    )
    .addOption(integerOption('--metrics-port <n>', 'serve Prometheus metrics on this port', 0, 65535))
    .addOption(option('--metrics-host <address>', 'address of the metrics port (default: 127.0.0.1)'))
    .addOption(integerOption('--max-requests <n>', 'answer 503 beyond this many at once (default: 2000)', 1, 1_000_000))
    .addOption(integerOption('--statement-timeout <ms>', 'time limit of a database statement (default: 30000)', 1, DAY))
    .addOption(integerOption('--extension-timeout <ms>', 'time limit of an extension call (default: 10000)', 1, DAY));
}

async function serve(apps: string[], options: Omit<ServerOptions, 'apps'>): Promise<void> {
  const [{ startServer }, { loadAppsToServe }, { createLog }] = await Promise.all([
    import('../http/server.js'),
    import('../host/apps.js'),
    import('../host/log.js'),
  ]);
  const log = createLog(options.logLevel);
  logStrayErrors(log);
  const loaded = await loadAppsToServe(apps, options.allowUnimplemented === true);
  const server = await startServer({ ...options, apps: loaded, log });
  releaseYoungGeneration();
  keepRoomInHeap();
  // The same signal a second time ends the process at once.
  const signalled = new Promise((resolve) => process.once('SIGTERM', resolve).once('SIGINT', resolve));
  log.info({ url: server.url, metricsUrl: server.metricsUrl, apps: server.apps }, `Listening on ${server.url}`);
  await signalled;
  log.info({}, 'Stopping');
  await server.close();
}

export function addServeCommand(program: Command): void {
  const example = 'veranda serve ./store --data ./data --port 8080';
  withServerOptions(subcommand(program, 'serve <app...>', 'serve apps over HTTP', example)).action(serve);
}
