import { isIP } from 'node:net';
import { quote, VerandaError } from '../../model/error.js';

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
