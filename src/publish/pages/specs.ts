/** The server's own OpenAPI specs, which hold for every app. */
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { spec as server } from '../../../generated/server/spec.gen.js';
import { spec as v1 } from '../../../generated/v1/spec.gen.js';
import { spec as v2 } from '../../../generated/v2/spec.gen.js';
import type { JsonObject } from '../../model/json.js';
import { type PublicRoot, serverUrl } from '../public-root.js';

export interface Spec {
  /** In its address, and of its file in openapi/. */
  readonly name: string;
  readonly title: string;
  readonly description: string;
  readonly document: JsonObject;
}

export const SPECS: readonly Spec[] = [
  { name: 'v2', title: 'API v2', description: 'The routes that every app has. Start here.', document: v2 },
  { name: 'v1', title: 'API v1', description: 'The same data, for existing Voedger clients.', document: v1 },
  { name: 'server', title: 'Server routes', description: 'The health check, and these pages.', document: server },
];

/** The spec as it was written, with its comments, and with its server under the root. */
export async function readSpecYaml(root: PublicRoot, { name }: Spec): Promise<string> {
  const text = await readFile(createRequire(import.meta.url).resolve(`veranda/openapi/${name}.yaml`), 'utf8');
  return text.replace(/(?<=^servers:\s+- url: )\S+/m, (url) => serverUrl(root, url));
}
