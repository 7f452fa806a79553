import type { IncomingHttpHeaders, OutgoingHttpHeaders } from 'node:http';

const USUAL_HEADERS = ['Accept', 'Content-Type', 'Content-Length', 'Accept-Encoding', 'Authorization'];

/** Of `Access-Control-Request-Headers`. The answer repeats it, and must fit into a proxy's buffer. */
const MAX_ASKED_LENGTH = 1500;
const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;

const READABLE = { 'Access-Control-Allow-Headers': USUAL_HEADERS.join(', '), 'Access-Control-Expose-Headers': '*' };

/** On every response, unless origins are restricted. Tokens travel in headers, so any origin may call. */
export const CORS_HEADERS: Readonly<Record<string, string>> = { 'Access-Control-Allow-Origin': '*', ...READABLE };

const restricted = new WeakMap<object, Readonly<Record<string, string>>>();

/** Lets the pages of one other origin read a response, or of none. */
export function shareOnlyWith(response: object, origin: string | undefined): void {
  restricted.set(response, { Vary: 'Origin', ...(origin && { 'Access-Control-Allow-Origin': origin, ...READABLE }) });
}

export function corsHeadersOf(response: object): Readonly<Record<string, string>> {
  return restricted.get(response) ?? CORS_HEADERS;
}

/** Allows whatever headers the page wants to send, since tracing tools add their own. The server ignores unknown ones. */
export function preflightHeaders(
  methods: readonly string[],
  apiHeaders: readonly string[],
  { 'access-control-request-headers': asked = '' }: IncomingHttpHeaders,
): OutgoingHttpHeaders {
  const known = [...USUAL_HEADERS, ...apiHeaders];
  const isKnown = (name: string): boolean => known.some((other) => other.toLowerCase() === name.toLowerCase());
  const names = asked.length > MAX_ASKED_LENGTH ? [] : asked.split(',').map((name) => name.trim());
  return {
    'Access-Control-Allow-Methods': [...methods, 'OPTIONS'].join(', '),
    'Access-Control-Allow-Headers': [
      ...known,
      ...names.filter((name) => HEADER_NAME.test(name) && !isKnown(name)),
    ].join(', '),
    'Access-Control-Max-Age': '86400',
    Vary: 'Access-Control-Request-Headers',
  };
}
