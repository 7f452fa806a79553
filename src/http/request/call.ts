import type { IncomingMessage, ServerResponse } from 'node:http';
import { parse as parseForm, unescape as unescapeQuery } from 'node:querystring';
import type { Static, TObject, TSchema } from '@sinclair/typebox';
import type { FastifyRequest } from 'fastify';
import type { Caller } from '../../engine/runtime/claims.js';
import type { Credentials } from '../../engine/runtime/scope.js';
import type { Host } from '../../host/host.js';
import { badRequest, quote, type VerandaError } from '../../model/error.js';
import { parseJson } from '../../model/json.js';
import { hasBody, readText } from './body.js';
import { validate, validateParameters } from './validation.js';

/** An entry of a generated route table. */
export interface Route {
  readonly method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  readonly url: string;
  readonly status: number;
  /** What the operation's `security` demands. A required token is checked before the handler runs. */
  readonly token: 'none' | 'optional' | 'required';
  /** Whether query parameters may also come as a form-encoded body. */
  readonly formParameters: boolean;
  readonly path: TObject;
  readonly query: TObject;
  readonly headers: TObject;
  /** The content of a query parameter that is declared as JSON. */
  readonly payload: TSchema;
  readonly bodyKind: 'none' | 'optional' | 'required' | 'stream';
  readonly body: TSchema;
}

export interface Input<R extends Route> {
  readonly query: Static<R['query']>;
  readonly headers: Static<R['headers']>;
  readonly body: Static<R['body']>;
}

/** One request, as a handler sees it. */
export class Call<R extends Route = Route> {
  readonly path: Static<R['path']>;
  /** Set by the security handlers. */
  token: string | undefined;
  /** Whose token it is, on a route that requires one. */
  declare caller: Caller | (R['token'] extends 'required' ? never : undefined);
  #text: Promise<string> | undefined;

  constructor(
    readonly host: Host,
    readonly route: R,
    private readonly incoming: FastifyRequest,
    readonly response: ServerResponse,
    /** Logs a failure that cannot be answered any more, and says what the caller may know of it. */
    readonly report: (error: unknown) => VerandaError,
  ) {
    this.path = validateParameters(route.path, incoming.params as Record<string, string>, 'path parameter');
  }

  get request(): IncomingMessage {
    return this.incoming.raw;
  }

  get credentials(): Credentials {
    return { token: this.token, address: this.incoming.ip };
  }

  /** The body, unparsed. */
  text(): Promise<string> {
    this.#text ??= hasBody(this.request) ? readText(this.request) : Promise.resolve('');
    return this.#text;
  }

  /** The argument of a function whose parameter is `sys.Raw`. */
  async rawArgument(): Promise<{ Body: string }> {
    this.parameters();
    return { Body: await this.text() };
  }

  hasParameter(name: string): boolean {
    return (this.incoming.query as Record<string, unknown>)[name] !== undefined;
  }

  /** The JSON of the parameter `payload`, checked against the spec. Without that parameter it is the whole query string. */
  payload(): Static<R['payload']> {
    const { payload } = this.incoming.query as Record<string, unknown>;
    const { url } = this.incoming;
    const text =
      typeof payload === 'string'
        ? payload
        : url.includes('?') && unescapeQuery(url.slice(url.indexOf('?') + 1).replaceAll('+', ' '));
    if (!text) throw badRequest('The parameter "payload" is missing', { code: 'missing_parameter', field: 'payload' });
    return validate(this.route.payload, parseJson(text, 'The payload'), 'payload field');
  }

  /** The query parameters and headers, checked against the spec, for a handler that reads the body in its own way. */
  parameters(form?: Record<string, unknown>): Omit<Input<R>, 'body'> {
    const query = this.incoming.query as Record<string, unknown>;
    const twice = form && Object.keys(form).find((name) => query[name] !== undefined);
    if (twice)
      throw badRequest(`The parameter ${quote(twice)} is given both in the URL and in the body`, {
        code: 'invalid_parameter',
        field: twice,
      });
    return {
      query: validateParameters(this.route.query, form ? { ...query, ...form } : query, 'parameter'),
      headers: validate(this.route.headers, this.request.headers, 'header'),
    };
  }

  /**
   * The rest of the request, checked against the spec. Handlers ask for it only after the caller has been admitted,
   * because a missing grant is to be reported before a bad parameter.
   */
  async input(): Promise<Input<R>> {
    const { route } = this;
    const text = hasBody(this.request) ? await this.text() : '';
    const { query, headers } = this.parameters(route.formParameters && text ? parseForm(text) : undefined);
    const isEmpty = route.formParameters || text.trim() === '';
    if (isEmpty && route.bodyKind === 'required') throw badRequest('The request needs a JSON body');
    return { query, headers, body: isEmpty ? {} : validate(route.body, parseJson(text, 'The body'), 'body field') };
  }
}

/** The `Calls` of a generated `HandlerMap`. */
export type CallsOf<Routes extends Record<keyof Routes, Route>> = { [Id in keyof Routes]: Call<Routes[Id]> };
