import type { JsonObject } from '../model/json.js';

/** Where callers find the server's root. Both parts may be empty, and neither ends in a slash. */
export interface PublicRoot {
  readonly origin: string;
  readonly path: string;
}

/** The `url` of an entry of `servers`, as callers reach it. */
export function serverUrl({ origin, path }: PublicRoot, url: string): string {
  return `${origin}${path}${url === '/' ? '' : url}` || '/';
}

/** An OpenAPI document whose `servers` are under the root. */
export function documentAt(root: PublicRoot, document: JsonObject): JsonObject {
  const servers = document.servers as { url: string }[];
  return { ...document, servers: servers.map((server) => ({ ...server, url: serverUrl(root, server.url) })) };
}
