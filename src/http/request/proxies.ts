/** What trusted proxies say about a caller. */
import { isIP, SocketAddress } from 'node:net';
import type { FastifyRequest } from 'fastify';
import { quote, VerandaError } from '../../model/error.js';

/** Entries of `X-Forwarded-For` before the last so many are ignored. */
const MAX_HOPS = 32;

/** Refuses a value of `--trust-proxy` that names no proxy, or every address. */
export function checkProxy(proxy: string): string {
  const [address = '', bits = '0', ...rest] = proxy.split('/');
  const version = isIP(address);
  const isRange =
    version !== 0 && rest.length === 0 && /^\d+$/.test(bits) && Number(bits) <= (version === 4 ? 32 : 128);
  if ((isRange && !proxy.endsWith('/0')) || ['loopback', 'linklocal', 'uniquelocal'].includes(proxy)) return proxy;
  throw new VerandaError(
    400,
    `--trust-proxy takes an IP address, a range such as 10.0.0.0/8, or loopback; not ${quote(proxy)}`,
  );
}

/** One spelling for each address, without a port or a zone. All that is no address counts as one caller. */
function plainAddress(entry: string): string {
  const text = entry.trim();
  const host = isIP(text) ? text : text.replace(/:\d{1,5}$/, '').replace(/^\[(.*)\]$/, '$1');
  const version = isIP(host);
  if (version !== 6) return version === 4 ? host : 'unknown';
  const { address } = new SocketAddress({ address: host.split('%')[0], family: 'ipv6' });
  return address.replace(/^::ffff:(?=\d+\.)/, '');
}

/** Leaves only plain addresses in `X-Forwarded-For`, and at least one. Fastify then finds the caller among them. */
export function normaliseForwardedFor({ headers, socket }: FastifyRequest): void {
  const listed = (headers['x-forwarded-for'] as string | undefined)?.split(',').filter((entry) => entry.trim()) ?? [];
  const entries = listed.length > 0 ? listed.slice(-MAX_HOPS) : [socket.remoteAddress ?? ''];
  headers['x-forwarded-for'] = entries.map(plainAddress).join();
}

/** `ips` goes on beyond the connection's own address only if that is trusted. */
export function isFromTrustedProxy({ ips }: FastifyRequest): boolean {
  return ips !== undefined && ips.length > 1;
}
