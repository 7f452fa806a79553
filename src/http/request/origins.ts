/** Which pages may call, if `--allow-origin` names some. */
import type { FastifyRequest } from 'fastify';
import { badRequest, quote, VerandaError } from '../../model/error.js';
import { shareOnlyWith } from '../response/cors.js';

const MAX_ORIGIN_LENGTH = 280;
const SUBDOMAINS = /^[a-z\d-]+(\.[a-z\d-]+)*$/;

/** An origin as browsers spell it. `URL` has none for a scheme such as `capacitor:`. */
function parseOrigin(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const origin = `${url?.protocol}//${url?.host}`;
  if (url?.host && [origin, `${origin}/`].includes(url.href) && !url.host.replace(/^\*\./, '').includes('*')) {
    return origin.toLowerCase();
  }
  throw badRequest(
    `--allow-origin takes an origin such as https://shop.example.com or https://*.example.com; not ${quote(text)}`,
  );
}

function matches(pattern: string, origin: string): boolean {
  const [start = '', end] = pattern.split('*');
  if (end === undefined) return origin === pattern;
  return origin.startsWith(start) && origin.endsWith(end) && SUBDOMAINS.test(origin.slice(start.length, -end.length));
}

/** A browser names the origin in a page's writes to its own server too. */
function isOwnPage({ headers, host }: FastifyRequest, origin: string): boolean {
  return headers['sec-fetch-site'] === 'same-origin' || origin === `http://${host}` || origin === `https://${host}`;
}

/** Decides who may read a request's answer, and returns the refusal for a page that may not call. */
export type OriginCheck = (request: FastifyRequest, response: object) => VerandaError | undefined;

/** `undefined` if any origin may call. */
export function originCheck(allowed: readonly string[], publicOrigin: string | undefined): OriginCheck | undefined {
  const patterns = allowed.filter((text) => text !== '*').map(parseOrigin);
  if (allowed.length === 0 || allowed.includes('*')) return undefined;
  if (publicOrigin) patterns.push(publicOrigin);
  return (request, response) => {
    const { origin } = request.headers;
    const isListed =
      origin !== undefined &&
      origin.length <= MAX_ORIGIN_LENGTH &&
      patterns.some((pattern) => matches(pattern, origin));
    shareOnlyWith(response, isListed ? origin : undefined);
    if (isListed || origin === undefined || isOwnPage(request, origin)) return undefined;
    // CORS alone would hide the answer, but let a form or a plain POST take effect.
    return new VerandaError(403, `Pages of ${quote(origin)} may not call this server; see --allow-origin`, {
      code: 'origin_not_allowed',
    });
  };
}
