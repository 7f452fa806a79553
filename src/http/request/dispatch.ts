/** Takes a matched request through openapi-backend's security handlers, and the check of its input, to its own handler. */
import {
  type Context,
  type Document,
  OpenAPIBackend,
  OpenAPIRouter,
  type Operation,
  type ParsedRequest,
  type Request,
} from 'openapi-backend';
import { authenticate } from '../../engine/access/callers.js';
import { isVerandaError, VerandaError } from '../../model/error.js';
import { Answer, jsonAnswer } from '../response/answer.js';
import type { Api } from './api.js';
import type { Call, Route } from './call.js';
import { isProxyLogin, tokenlessHeader, tokenReaders } from './credentials.js';
import type { Handler } from './handler.js';
import { checkedInput, type Query } from './input.js';
import { type AppCall, appOf } from './scope.js';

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

export type Dispatcher = (call: Call, query: Query) => Promise<Answer>;

/** The `Authorization` header of a call that could have brought a token and has none. */
function unusedLogin({ route, token, request }: Call): string | undefined {
  return route.token === 'none' || token !== undefined ? undefined : request.headers.authorization;
}

function requireKnownScheme(call: Call): void {
  const login = unusedLogin(call);
  if (login && !isProxyLogin(login)) throw tokenlessHeader(login);
}

/** One who was refused as anonymous, but did send a login, is told why that did not count. */
function explainRefusal(call: Call, error: unknown): never {
  const login = unusedLogin(call);
  throw login && isVerandaError(error) && error.status === 401 ? tokenlessHeader(login) : error;
}

/** An unknown app is reported before anything about the token or the input. */
function requireApp(call: Call): void {
  if ('app' in call.path) appOf(call as Call & AppCall);
}

/** Only an `admitting` handler sees a call before its input is checked, and it cannot answer until then. */
async function runHandler(handler: Handler<Route, unknown>, call: Call, query: Query): Promise<unknown> {
  if (typeof handler !== 'function') {
    const act = await handler.admit(call);
    return act(await checkedInput(call, query));
  }
  requireApp(call);
  return handler(call, await checkedInput(call, query));
}

/** Returns, for each `operationId`, the function that takes a call through openapi-backend to its handler. */
export async function createDispatchers(api: Api): Promise<Map<string, Dispatcher>> {
  // The generated validators check the requests, and the spec is linted before it gets here.
  const backend = new OpenAPIBackend({
    definition: structuredClone(api.spec) as unknown as Document,
    quick: true,
    validate: false,
  });
  await backend.init();
  backend.router = new MatchedRouter({ definition: backend.definition });

  for (const scheme of Object.keys(backend.definition.components?.securitySchemes ?? {})) {
    const read = tokenReaders[scheme];
    if (!read) throw new Error(`No security handler for the scheme ${scheme}`);
    backend.registerSecurityHandler(scheme, (_context, call: Call) => {
      // The handlers run in the order in which the spec lists the schemes, and the first token counts.
      call.token ??= read(call.request);
      return call.token !== undefined;
    });
  }

  const handle = async (context: Context, call: Call, query: Query): Promise<Answer> => {
    requireKnownScheme(call);
    if (call.route.token === 'required') call.caller = await authenticate(appOf(call as Call & AppCall), call.token);
    const handler = api.handlers[context.operation.operationId as string] as Handler<Route, unknown>;
    const result = await runHandler(handler, call, query);
    return result instanceof Answer ? result : jsonAnswer(call.route.status, result);
  };
  backend.register('unauthorizedHandler', async (_context: Context, call: Call): Promise<never> => {
    requireKnownScheme(call);
    requireApp(call);
    throw new VerandaError(401, 'This needs a token: send "Authorization: Bearer <token>"');
  });

  return new Map(
    backend.router.getOperations().map((operation) => {
      const id = operation.operationId as string;
      backend.register(id, handle);
      const matched: MatchedRequest = { operation, method: operation.method, path: operation.path, headers: {} };
      // A bearer token wins over any other, so the handlers of the other schemes need not run beside it.
      const bearer = operation.security?.filter((requirement) => 'BearerAuth' in requirement);
      const withBearer: MatchedRequest = { ...matched, operation: { ...operation, security: bearer } };
      const hasBearer = ({ request }: Call): boolean => request.headers.authorization?.startsWith('Bearer ') === true;
      const dispatch: Dispatcher = async (call, query) => {
        call.allowance = await call.seat.take(call);
        return hasBearer(call)
          ? backend.handleRequest(withBearer, call, query)
          : backend.handleRequest(matched, call, query).catch((error) => explainRefusal(call, error));
      };
      return [id, dispatch];
    }),
  );
}
