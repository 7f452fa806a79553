/** Where the server's root is for its callers, which a proxy may have moved to a sub-path. */
import type { FastifyRequest } from 'fastify';
import { badRequest, quote } from '../../model/error.js';
import type { PublicRoot } from '../../publish/public-root.js';
import { isFromTrustedProxy } from './proxies.js';

const MAX_PREFIX_LENGTH = 255;
/** Segments that need no escaping, none of them empty or only dots. So a prefix cannot lead to another host. */
const PREFIX = /^(\/(?!\.+(\/|$))[\w.~%@+-]+)*$/;

function prefixOf(text: string): string | undefined {
  const path = text.endsWith('/') ? text.slice(0, -1) : text;
  return path.length <= MAX_PREFIX_LENGTH && PREFIX.test(path) ? path : undefined;
}

export function parsePublicUrl(text: string): PublicRoot {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const path =
    url && /^https?:$/.test(url.protocol) && url.href === url.origin + url.pathname
      ? prefixOf(url.pathname)
      : undefined;
  if (url && path !== undefined) return { origin: url.origin, path };
  throw badRequest(`--public-url takes an address such as https://example.com/backend; not ${quote(text)}`);
}

/** The root that a trusted proxy gives in `X-Forwarded-Prefix`. Each of several proxies may have added its part. */
export function forwardedRoot(request: FastifyRequest): PublicRoot {
  const header = request.headers['x-forwarded-prefix'] as string | undefined;
  const parts = header && isFromTrustedProxy(request) ? header.split(',').map((part) => prefixOf(part.trim())) : [];
  return { origin: '', path: parts.includes(undefined) ? '' : (prefixOf(parts.join('')) ?? '') };
}

/**
 * Returns the function that takes the root's path off a URL, for a proxy that leaves it on. A path that starts as a route
 * does cannot be told from one, and stays.
 */
export function pathRemover(
  path: string,
  apis: readonly { routes: Record<string, { url: string }> }[],
): (url: string) => string {
  const firstSegment = (url: string): string | undefined => url.split('/')[1];
  const routes = apis.flatMap((api) => Object.values(api.routes));
  if (path === '' || routes.some(({ url }) => firstSegment(url) === firstSegment(path))) return (url) => url;
  return (url) => {
    const rest = url.startsWith(path) ? url.slice(path.length) : undefined;
    if (rest === undefined || /^[^/?]/.test(rest)) return url;
    return rest.startsWith('/') ? rest : `/${rest}`;
  };
}
