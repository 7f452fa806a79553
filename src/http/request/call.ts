import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Static, TObject, TSchema } from '@sinclair/typebox';
import type { FastifyRequest } from 'fastify';
import type { Allowance } from '../../engine/runtime/allowance.js';
import type { Caller } from '../../engine/runtime/claims.js';
import type { Credentials } from '../../engine/runtime/scope.js';
import type { Host } from '../../host/host.js';
import type { VerandaError } from '../../model/error.js';
import type { PublicRoot } from '../../publish/public-root.js';
import { hasBody, readText } from './body.js';
import { forwardedRoot } from './public-root.js';
import type { Seat } from './shares.js';
import { validateParameters } from './validation.js';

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
  readonly payload: TSchema | undefined;
  readonly bodyKind: 'none' | 'ignored' | 'optional' | 'required' | 'stream';
  readonly body: TSchema;
}

/** One request, as a handler sees it. */
export class Call<R extends Route = Route> {
  readonly path: Static<R['path']>;
  /** Set by the security handlers. */
  token: string | undefined;
  /** Whose token it is, on a route that requires one. */
  declare caller: Caller | (R['token'] extends 'required' ? never : undefined);
  /** Set on admission to a function whose parameter is `sys.Raw`: the body, unparsed, then is its argument. */
  isBodyRaw = false;
  /** Set before the handler runs. */
  declare allowance: Allowance;
  #text: Promise<string> | undefined;

  constructor(
    readonly host: Host,
    private readonly publicUrl: PublicRoot | undefined,
    readonly route: R,
    private readonly incoming: FastifyRequest,
    readonly response: ServerResponse,
    /** Logs a failure that cannot be answered any more, and says what the caller may know of it. */
    readonly report: (error: unknown) => VerandaError,
    readonly seat: Seat,
  ) {
    this.path = validateParameters(route.path, incoming.params as Record<string, string>, 'path parameter');
  }

  get request(): IncomingMessage {
    return this.incoming.raw;
  }

  get address(): string {
    return this.incoming.ip;
  }

  get credentials(): Credentials {
    return { token: this.token, address: this.address, allowance: this.allowance };
  }

  /** What links and `servers` must start with. */
  get publicRoot(): PublicRoot {
    return this.publicUrl ?? forwardedRoot(this.incoming);
  }

  /** The body, unparsed. */
  text(): Promise<string> {
    this.#text ??= hasBody(this.request) ? readText(this.request, this.allowance) : Promise.resolve('');
    return this.#text;
  }

  hasParameter(name: string): boolean {
    return (this.incoming.query as Record<string, unknown>)[name] !== undefined;
  }
}
