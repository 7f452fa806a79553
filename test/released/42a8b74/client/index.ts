// Written by `veranda client`. Do not edit.
/// <reference lib="es2022" />
/// <reference lib="dom" />
/// <reference lib="dom.iterable" />
import { model } from './api.gen.js';
import { makeExact } from './runtime/exact.js';
import { type Client, type Config, createClient as createPlainClient } from './sdk/client/index.js';
import { client as sharedClient } from './sdk/client.gen.js';

export { type Api, createApi } from './api.gen.js';
export { type ApiOptions, etagOf } from './runtime/api.js';
export type { Condition, Include, Key, Order, Selected, Where } from './runtime/constraints.js';
export { ApiError } from './runtime/error.js';
export { stringifyExact } from './runtime/json.js';
export type { Page } from './runtime/methods.js';
export type { Subscription, Update, WatchOptions } from './runtime/watch.js';
export * from './sdk/sdk.gen.js';
export type * from './sdk/types.gen.js';

/** What the plain functions use unless they are given a `client`. Its `baseUrl` must end in `/api/v2`. */
export const client: Client = makeExact(sharedClient, {}, model);

/** Another client for the plain functions. */
export function createClient(config?: Config): Client {
  return makeExact(createPlainClient(), config, model);
}
