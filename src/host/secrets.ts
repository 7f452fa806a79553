import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { badRequest } from '../model/error.js';

/** A folder with one file for each secret, or the secrets themselves by name. */
export type SecretsOption = string | Readonly<Record<string, string>>;

function readFolder(folder: string): [string, string][] {
  try {
    const files = readdirSync(folder).filter((name) => statSync(join(folder, name)).isFile());
    return files.map((name) => [name, readFileSync(join(folder, name), 'utf8').replace(/\r?\n$/, '')]);
  } catch (error) {
    throw badRequest(`--secrets cannot be read: ${(error as Error).message}`);
  }
}

/** A secret that is not among those given may be in the environment: `stripe-key` as `VERANDA_SECRET_STRIPE_KEY`. */
export function createSecrets(given: SecretsOption = {}): (name: string) => string | undefined {
  const secrets = new Map(typeof given === 'string' ? readFolder(given) : Object.entries(given));
  return (name) => secrets.get(name) ?? process.env[`VERANDA_SECRET_${name.toUpperCase().replaceAll(/\W/g, '_')}`];
}
