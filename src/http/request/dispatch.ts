import {
  type Context,
  type Document,
  OpenAPIBackend,
  OpenAPIRouter,
  type Operation,
  type ParsedRequest,
  type Request,
} from 'openapi-backend';
import type { VerandaError } from '../../model/error.js';
import { Answer, jsonAnswer } from '../response/answer.js';
import type { Call, Route } from './call.js';
import { tokenReaders } from './credentials.js';

/** One spec with its generated route table, its handlers, and its way of spelling an error. */
export interface Api {
  readonly spec: Record<string, unknown>;
  readonly routes: Readonly<Record<string, Route>>;
  readonly handlers: Readonly<Record<string, (call: never) => Promise<unknown>>>;
  renderError(error: VerandaError, url: string): Answer;
  /** Whether a URL that has no route is still this API's to refuse. */
  owns?(url: string): boolean;
  /** A better reason than a plain 404 for a path that has no route. */
  explainUnrouted?(path: string): VerandaError | undefined;
  /** Turns another spelling of a URL into the declared one. */
  rewriteUrl?(url: string): string;
  /** Request headers that a browser may send to these routes, beyond the usual ones. */
  readonly extraRequestHeaders?: readonly string[];
}

interface MatchedRequest extends Request {
  readonly operation: Operation;
}

/** Fastify has matched the route by now. openapi-backend's own matching would be 20 times slower than the request. */
class MatchedRouter extends OpenAPIRouter {
  override matchOperation(request: Request): Operation {
    return (request as MatchedRequest).operation;
  }

  override parseRequest(request: Request): ParsedRequest {
    return request as ParsedRequest;
  }
}

/** Returns, for each `operationId`, the function that takes a call through openapi-backend to its handler. */
export async function createDispatchers(api: Api): Promise<Map<string, (call: Call) => Promise<Answer>>> {
  // The generated validators check the requests, and the spec is linted before it gets here.
  const backend = new OpenAPIBackend({
    definition: structuredClone(api.spec) as unknown as Document,
    quick: true,
    validate: false,
  });
  await backend.init();
  backend.router = new MatchedRouter({ definition: backend.definition });

  const refusals = new WeakMap<Call, unknown>();
  for (const scheme of Object.keys(backend.definition.components?.securitySchemes ?? {})) {
    const read = tokenReaders[scheme];
    if (!read) throw new Error(`No security handler for the scheme ${scheme}`);
    backend.registerSecurityHandler(scheme, (_context, call: Call) => {
      try {
        // The handlers run in the order in which the spec lists the schemes, and the first token counts.
        call.token ??= read(call.request.headers);
      } catch (error) {
        refusals.set(call, error);
      }
      return call.token !== undefined;
    });
  }

  const handle = async (context: Context, call: Call): Promise<Answer> => {
    if (refusals.has(call)) throw refusals.get(call);
    const result = await api.handlers[context.operation.operationId as string]?.(call as never);
    return result instanceof Answer ? result : jsonAnswer(call.route.status, result);
  };
  // A route that needs a token says so itself, after it has looked for the app.
  backend.register('unauthorizedHandler', handle);

  return new Map(
    backend.router.getOperations().map((operation) => {
      const id = operation.operationId as string;
      backend.register(id, handle);
      const matched: MatchedRequest = { operation, method: operation.method, path: operation.path, headers: {} };
      // A bearer token wins over any other, so the handlers of the other schemes need not run beside it.
      const bearer = operation.security?.filter((requirement) => 'BearerAuth' in requirement);
      const withBearer: MatchedRequest = { ...matched, operation: { ...operation, security: bearer } };
      const hasBearer = ({ request }: Call): boolean => request.headers.authorization?.startsWith('Bearer ') === true;
      return [id, (call) => backend.handleRequest(hasBearer(call) ? withBearer : matched, call)];
    }),
  );
}
