import { randomBytes } from 'node:crypto';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Log } from '../../engine/runtime/runtime.js';
import type { VerandaError } from '../../model/error.js';
import { type Answer, send } from '../response/answer.js';
import { whenClosed } from '../response/closing.js';
import { publicError } from '../response/errors.js';
import type { Api } from './api.js';
import { Seat, Seats } from './shares.js';

const ACCEPTABLE_REQUEST_ID = /^[\w.:-]{1,100}$/;

export type Respond = (report: (error: unknown) => VerandaError, seat: Seat) => Answer | Promise<Answer>;

/** What a request was taken to be. */
export interface Target {
  readonly operation: string;
  readonly api: Pick<Api, 'renderError'>;
}

/** What happens around every request: its ID, the load limit, the common headers, errors, the log line. */
export class RequestLifecycle {
  /** How many requests wait for the start of their answer. */
  working = 0;
  observe: ((operation: string, status: number, milliseconds: number) => void) | undefined;
  readonly #prefix = randomBytes(4).toString('hex');
  readonly #seats: Seats;
  #count = 0;
  #turn: Promise<void> | undefined;
  #unfinished = 0;
  #onIdle: (() => void) | undefined;

  constructor(
    private readonly log: Log,
    maxRequests?: number,
  ) {
    this.#seats = new Seats(maxRequests);
  }

  /** Resolves when every response has gone out, or after this long. From now on, a response closes its connection. */
  drain(milliseconds: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, milliseconds);
      this.#onIdle = () => resolve(clearTimeout(timer));
      if (this.#unfinished === 0) this.#onIdle();
    });
  }

  async run(request: FastifyRequest, reply: FastifyReply, target: Target, respond: Respond): Promise<void> {
    const response = reply.hijack().raw;
    const started = performance.now();
    const requestId = this.#idOf(request);
    const report = (error: unknown): VerandaError => {
      const shown = publicError(error);
      if (shown.status >= 500) this.log.error({ requestId, err: shown.cause }, shown.message);
      return shown;
    };

    this.#unfinished++;
    this.working++;
    const seat = new Seat(this.#seats);
    whenClosed(response, () => {
      seat.abandon();
      if (--this.#unfinished === 0) this.#onIdle?.();
    });
    let answer: Answer;
    try {
      answer = await respond(report, seat);
    } catch (error) {
      answer = target.api.renderError(report(error), request.url);
    }
    await this.#endOfTurn();
    this.working--;
    // The answer to a pipelined request may have to wait for long.
    if (response.socket) seat.leave();

    if (this.#onIdle) response.shouldKeepAlive = false;
    try {
      const streaming = send(response, answer, requestId);
      if (streaming) await streaming;
    } catch (error) {
      report(error);
      response.destroy();
    }
    seat.end(typeof answer.body === 'function');
    this.#record(request, target.operation, requestId, answer.status, performance.now() - started);
  }

  /**
   * Answers go out together, once the requests that arrived together have been worked on. Each write to a socket wakes
   * its reader, which costs more than a simple request; this way most find it awake.
   */
  #endOfTurn(): Promise<void> {
    this.#turn ??= new Promise((resolve) => {
      setImmediate(() => {
        this.#turn = undefined;
        resolve();
      });
    });
    return this.#turn;
  }

  #idOf({ headers }: FastifyRequest): string {
    const given = headers['x-request-id'] as string | undefined;
    return given && ACCEPTABLE_REQUEST_ID.test(given) ? given : `${this.#prefix}-${(++this.#count).toString(36)}`;
  }

  #record(request: FastifyRequest, operation: string, requestId: string, status: number, elapsed: number): void {
    this.observe?.(operation, status, elapsed);
    // The query string stays out of the log: `args` may hold a password.
    const { url } = request;
    const path = url.includes('?') ? url.slice(0, url.indexOf('?')) : url;
    const ms = Math.round(elapsed * 10) / 10;
    this.log.info({ requestId, address: request.ip, method: request.method, path, status, ms }, 'request');
  }
}
