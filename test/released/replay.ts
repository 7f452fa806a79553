import { createHash } from 'node:crypto';
import { expect, vi } from 'vitest';
import { request } from '../support/client.js';
import { essenceOf } from './comparison.js';

export function resend(app, { tokens }, { method, path, as, headers, body }) {
  return request(method, app.url + path, { token: tokens[as], headers, body });
}

/** Sends recorded requests in their order, and fails at the first answer that is not the recorded one. */
export async function replay(app, recording, exchanges) {
  expect(exchanges).not.toHaveLength(0);
  for (const exchange of exchanges) {
    const { method, path, as = 'nobody', body = '', after, awaitsBackground, answer } = exchange;
    async function compare() {
      const { status, headers, bytes, text, body: json } = await resend(app, recording, exchange);
      const sha256 = createHash('sha256').update(bytes).digest('hex');
      const where = `${method} ${decodeURIComponent(path)} ${body.slice(0, 100)} as ${as}: ${text.slice(0, 200)}`;
      const now = { status, headers: Object.fromEntries(headers), json, sha256 };
      expect(essenceOf(now, answer), where).toEqual(essenceOf(answer));
    }
    if (after) app.clock.advance(after);
    await (awaitsBackground ? vi.waitFor(compare, { timeout: 15_000, interval: 10 }) : compare());
  }
}
