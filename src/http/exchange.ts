import { randomBytes } from 'node:crypto';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Log } from '../engine/runtime.js';
import type { VerandaError } from '../model/error.js';
import { type Answer, send } from './answer.js';
import { CORS_HEADERS } from './cors.js';
import type { Api } from './dispatch.js';
import { publicError } from './errors.js';

const ACCEPTABLE_REQUEST_ID = /^[\w.:-]{1,100}$/;

export type Respond = (report: (error: unknown) => VerandaError) => Answer | Promise<Answer>;

/** What happens around every request: its ID, the common headers, the rendering of errors, the log line. */
export class Exchanges {
  readonly #prefix = randomBytes(4).toString('hex');
  #count = 0;
  #running = 0;
  #onIdle: (() => void) | undefined;

  constructor(private readonly log: Log) {}

  /** Resolves when every response has gone out, or after this long. From now on, a response closes its connection. */
  drain(milliseconds: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, milliseconds);
      this.#onIdle = () => resolve(clearTimeout(timer));
      if (this.#running === 0) this.#onIdle();
    });
  }

  readonly #finished = (): void => {
    if (--this.#running === 0) this.#onIdle?.();
  };

  async run(
    request: FastifyRequest,
    reply: FastifyReply,
    api: Pick<Api, 'renderError'>,
    respond: Respond,
  ): Promise<void> {
    reply.hijack();
    this.#running++;
    reply.raw.once('close', this.#finished);
    const started = performance.now();
    const given = request.headers['x-request-id'] as string | undefined;
    const requestId =
      given && ACCEPTABLE_REQUEST_ID.test(given) ? given : `${this.#prefix}-${(++this.#count).toString(36)}`;
    const report = (error: unknown): VerandaError => {
      const shown = publicError(error);
      if (shown.status >= 500) this.log.error({ requestId, err: shown.cause }, shown.message);
      return shown;
    };

    let answer: Answer;
    try {
      answer = await respond(report);
    } catch (error) {
      answer = api.renderError(report(error), request.url);
    }
    if (this.#onIdle) reply.raw.shouldKeepAlive = false;
    try {
      await send(reply.raw, answer, { ...CORS_HEADERS, 'X-Request-Id': requestId });
    } catch (error) {
      report(error);
      reply.raw.destroy();
    }
    // The query string stays out of the log: `args` may hold a password.
    const [path] = request.url.split('?', 1);
    const ms = Math.round((performance.now() - started) * 10) / 10;
    this.log.info({ requestId, method: request.method, path, status: answer.status, ms }, 'request');
  }
}
