// Lints openapi/ without letting Redocly use the network.
import { spawnSync } from 'node:child_process';

const env = { ...process.env, REDOCLY_TELEMETRY: 'off', REDOCLY_SUPPRESS_UPDATE_NOTICE: 'true' };
process.exitCode = spawnSync('redocly lint openapi/*.yaml', { shell: true, stdio: 'inherit', env }).status ?? 1;
