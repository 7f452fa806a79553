import { chmodSync } from 'node:fs';
import { dirname } from 'node:path';
import { build } from 'rolldown';
import { BIN } from './command.js';

/** They are native, find files of their own, or are seldom loaded. */
const LEFT_OUT = [
  'better-sqlite3',
  '@node-rs/argon2',
  'pg-native',
  'jiti',
  'pino',
  'nodemailer',
  'prom-client',
  '@hey-api/openapi-ts',
];

/** Joins the built command's modules into a few files. Finding and reading them one by one is half of a start. */
export async function bundleCommand() {
  await build({
    input: ['dist/src/cli/main.js', 'dist/src/cli/dev/version-process.js'],
    platform: 'node',
    external: LEFT_OUT,
    // Files are replaced and never removed, since another run in this checkout may be using them.
    output: { dir: dirname(BIN), format: 'esm', chunkFileNames: '[name].js' },
  });
  chmodSync(BIN, 0o755);
}
