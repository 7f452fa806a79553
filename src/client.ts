/** `veranda/client`: the SDK of API v2, for any app. An integer beyond 2^53 travels as a `bigint`, digit for digit. */
import { type Client, type Config, createClient as createPlainClient } from '../generated/v2/sdk/client/index.js';
import { client as sharedClient } from '../generated/v2/sdk/client.gen.js';
import { makeExact } from './publish/client/runtime/exact.js';

export * from '../generated/v2/sdk/index.js';
export { parseExact, stringifyExact } from './publish/client/runtime/json.js';
export type { Client, Config };

/** What the functions use unless they are given a `client`. Its `baseUrl` must end in `/api/v2`. */
export const client: Client = makeExact(sharedClient);

/** Another client, with an address and a token of its own. */
export function createClient(config?: Config): Client {
  return makeExact(createPlainClient(), config);
}
