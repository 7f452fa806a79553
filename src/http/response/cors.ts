import type { OutgoingHttpHeaders } from 'node:http';

const USUAL_HEADERS = 'Accept, Content-Type, Content-Length, Accept-Encoding, Authorization';

/** On every response. Tokens travel in headers, so any origin may call. */
export const CORS_HEADERS = {
  'Access-Control-Allow-Origin': '*',
  'Access-Control-Allow-Headers': USUAL_HEADERS,
  'Access-Control-Expose-Headers': '*',
} as const;

export function preflightHeaders(
  methods: readonly string[],
  isAllowed: Readonly<Record<string, boolean>>,
): OutgoingHttpHeaders {
  const extraHeaders = Object.keys(isAllowed).filter((name) => isAllowed[name]);
  return {
    'Access-Control-Allow-Methods': [...methods, 'OPTIONS'].join(', '),
    'Access-Control-Allow-Headers': [USUAL_HEADERS, ...extraHeaders].join(', '),
    'Access-Control-Max-Age': '86400',
  };
}
