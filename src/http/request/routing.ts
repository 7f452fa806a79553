import Fastify, { type FastifyInstance, type FastifyReply, type FastifyRequest } from 'fastify';
import type { Host } from '../../host/host.js';
import { quote, VerandaError } from '../../model/error.js';
import type { PublicRoot } from '../../publish/public-root.js';
import { Answer } from '../response/answer.js';
import { CORS_HEADERS, preflightHeaders } from '../response/cors.js';
import { MAX_HEADER_BYTES, refuseConnection } from '../response/malformed.js';
import type { Api } from './api.js';
import { Call } from './call.js';
import { createDispatchers, type Dispatcher } from './dispatch.js';
import type { Query } from './input.js';
import type { RequestLifecycle } from './lifecycle.js';
import { originCheck } from './origins.js';
import { checkProxy, normaliseForwardedFor } from './proxies.js';
import { parsePublicUrl, pathRemover } from './public-root.js';
import { disconnectSilentClient, SILENCE_MILLISECONDS } from './silence.js';

/** In the metrics, the operation of a request that has none. */
const UNROUTED = 'none';

const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'] as const;

export interface RouterOptions {
  /** Addresses or CIDR ranges of the proxies whose `X-Forwarded-For` and `X-Forwarded-Prefix` count. */
  readonly trustProxy?: readonly string[];
  /** The address at which callers find the server's root, such as `https://example.com/backend`. */
  readonly publicUrl?: string;
  /** The origins whose pages may call, such as `https://*.example.com`. Without any, all may. */
  readonly allowOrigin?: readonly string[];
}

/** What Veranda's own tests may give beyond `RouterOptions`. */
export interface RouterParts extends RouterOptions {
  readonly silenceMilliseconds?: number;
}

interface Routing {
  readonly host: Host;
  readonly publicUrl: PublicRoot | undefined;
  /** Every request goes through this, whether it has a route or not. */
  readonly run: (...given: Parameters<RequestLifecycle['run']>) => void;
}

async function addRoutes(fastify: FastifyInstance, { host, publicUrl, run }: Routing, api: Api): Promise<void> {
  const dispatchers = await createDispatchers(api);
  const methodsByUrl = new Map<string, string[]>();
  for (const [id, route] of Object.entries(api.routes)) {
    const dispatch = dispatchers.get(id) as Dispatcher;
    const target = { operation: id, api };
    methodsByUrl.set(route.url, [...(methodsByUrl.get(route.url) ?? []), route.method]);
    fastify.route({
      method: route.method,
      url: route.url,
      handler(request, reply) {
        run(request, reply, target, (report, seat) =>
          dispatch(new Call(host, publicUrl, route, request, reply.raw, report, seat), request.query as Query),
        );
      },
    });
  }

  for (const [url, methods] of methodsByUrl) {
    fastify.route({
      method: ['OPTIONS', ...METHODS.filter((method) => !methods.includes(method))],
      url,
      handler(request, reply) {
        run(request, reply, { operation: UNROUTED, api }, () => {
          if (request.method === 'OPTIONS')
            return new Answer(200, preflightHeaders(methods, api.corsHeaders, request.headers));
          const refusal = new VerandaError(405, `This route takes ${methods.join(', ')}, not ${request.method}`);
          const { status, headers, body } = api.renderError(refusal, request.url);
          return new Answer(status, { ...headers, Allow: methods.join(', ') }, body);
        });
      },
    });
  }
}

/** A Fastify instance with the routes of the specs. The first API refuses the URLs that no other owns. */
export async function createRouter(
  host: Host,
  lifecycle: RequestLifecycle,
  apis: readonly Api[],
  options: RouterParts = {},
): Promise<FastifyInstance> {
  const { trustProxy = [], allowOrigin = [], silenceMilliseconds = SILENCE_MILLISECONDS } = options;
  const publicUrl = options.publicUrl === undefined ? undefined : parsePublicUrl(options.publicUrl);
  const removePublicPath = pathRemover(publicUrl?.path ?? '', apis);
  const checkOrigin = originCheck(allowOrigin, publicUrl?.origin);
  const run: Routing['run'] = (request, reply, target, respond) => {
    reply.raw.on('timeout', disconnectSilentClient);
    if (trustProxy.length > 0) normaliseForwardedFor(request);
    const refusal = checkOrigin?.(request, reply.raw);
    void lifecycle.run(request, reply, target, refusal ? () => Promise.reject(refusal) : respond);
  };

  const apiFor = (url: string): Api => apis.find((api) => api.owns?.(url)) ?? (apis[0] as Api);
  const fail = (error: unknown, request: FastifyRequest, reply: FastifyReply): void =>
    run(request, reply, { operation: UNROUTED, api: apiFor(request.url) }, () =>
      request.method === 'OPTIONS'
        ? new Answer(200, preflightHeaders(METHODS, apiFor(request.url).corsHeaders, request.headers))
        : Promise.reject(error),
    );
  const fastify = Fastify({
    http: { maxHeaderSize: MAX_HEADER_BYTES },
    routerOptions: { maxParamLength: 1024, ignoreTrailingSlash: true },
    connectionTimeout: silenceMilliseconds,
    trustProxy: trustProxy.length > 0 && trustProxy.map(checkProxy),
    rewriteUrl: ({ url = '/' }) =>
      apis.reduce((rewritten, api) => api.rewriteUrl?.(rewritten) ?? rewritten, removePublicPath(url)),
    return503OnClosing: false,
    frameworkErrors: fail,
    clientErrorHandler: (error, socket) => refuseConnection(error, socket, checkOrigin ? {} : CORS_HEADERS),
  });
  // A body is read once its caller has been admitted. Fastify must not even look at its type: it refuses some real ones.
  for (const method of fastify.supportedMethods)
    fastify.addHttpMethod(method, { hasBody: false, overrideExisting: true });
  fastify.setErrorHandler(fail);
  fastify.setNotFoundHandler((request, reply) => {
    const [path = ''] = request.url.split('?', 1);
    const reason = apiFor(path).explainUnrouted?.(path);
    const message = `There is no route ${request.method} ${quote(path)}`;
    fail(reason ?? new VerandaError(404, message, { code: 'unknown_route' }), request, reply);
  });
  for (const api of apis) await addRoutes(fastify, { host, publicUrl, run }, api);
  return fastify;
}
