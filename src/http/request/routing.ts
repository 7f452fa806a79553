import Fastify, { type FastifyInstance, type FastifyReply, type FastifyRequest } from 'fastify';
import type { Host } from '../../host/host.js';
import { quote, VerandaError } from '../../model/error.js';
import { Answer } from '../response/answer.js';
import { preflightHeaders } from '../response/cors.js';
import { MAX_HEADER_BYTES, refuseConnection } from '../response/malformed.js';
import type { Api } from './api.js';
import { Call } from './call.js';
import { createDispatchers, type Dispatcher } from './dispatch.js';
import type { Query } from './input.js';
import type { RequestLifecycle } from './lifecycle.js';
import { checkProxy } from './proxies.js';

/** A connection on which nothing moves for this long, while a request is under way, is closed. */
const SILENCE_MILLISECONDS = 120_000;

/** In the metrics, the operation of a request that has none. */
const UNROUTED = 'none';

const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'] as const;

async function addRoutes(fastify: FastifyInstance, host: Host, lifecycle: RequestLifecycle, api: Api): Promise<void> {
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
        void lifecycle.run(request, reply, target, (report, seat) =>
          dispatch(new Call(host, route, request, reply.raw, report, seat), request.query as Query),
        );
      },
    });
  }

  for (const [url, methods] of methodsByUrl) {
    fastify.route({
      method: ['OPTIONS', ...METHODS.filter((method) => !methods.includes(method))],
      url,
      handler(request, reply) {
        void lifecycle.run(request, reply, { operation: UNROUTED, api }, () => {
          if (request.method === 'OPTIONS') return new Answer(200, preflightHeaders(methods, api.corsHeaders));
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
  trustedProxies: readonly string[] = [],
): Promise<FastifyInstance> {
  const apiFor = (url: string): Api => apis.find((api) => api.owns?.(url)) ?? (apis[0] as Api);
  const fail = (error: unknown, request: FastifyRequest, reply: FastifyReply): void =>
    void lifecycle.run(request, reply, { operation: UNROUTED, api: apiFor(request.url) }, () =>
      request.method === 'OPTIONS'
        ? new Answer(200, preflightHeaders(METHODS, apiFor(request.url).corsHeaders))
        : Promise.reject(error),
    );
  const fastify = Fastify({
    http: { maxHeaderSize: MAX_HEADER_BYTES },
    routerOptions: { maxParamLength: 1024, ignoreTrailingSlash: true },
    connectionTimeout: SILENCE_MILLISECONDS,
    trustProxy: trustedProxies.length > 0 && trustedProxies.map(checkProxy),
    rewriteUrl: ({ url = '/' }) => apis.reduce((rewritten, api) => api.rewriteUrl?.(rewritten) ?? rewritten, url),
    return503OnClosing: false,
    frameworkErrors: fail,
    clientErrorHandler: refuseConnection,
  });
  // Handlers read their bodies themselves, once the caller has been admitted.
  fastify.removeAllContentTypeParsers();
  fastify.addContentTypeParser('*', (_request, _payload, done) => done(null));
  fastify.setErrorHandler(fail);
  fastify.setNotFoundHandler((request, reply) => {
    const [path = ''] = request.url.split('?', 1);
    const reason = apiFor(path).explainUnrouted?.(path);
    const message = `There is no route ${request.method} ${quote(path)}`;
    fail(reason ?? new VerandaError(404, message, { code: 'unknown_route' }), request, reply);
  });
  for (const api of apis) await addRoutes(fastify, host, lifecycle, api);
  return fastify;
}
