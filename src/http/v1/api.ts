import { routes } from '../../../generated/v1/routes.gen.js';
import { spec } from '../../../generated/v1/spec.gen.js';
import { badRequest, quote } from '../../model/error.js';
import type { Api } from '../request/api.js';
import { blobHandlers } from './blobs.js';
import { functionHandlers } from './functions.js';
import type { Handlers } from './handlers.js';
import { type NotificationPolicy, notificationHandlers } from './notifications.js';
import { renderError } from './responses.js';

const SHORT_FORM = /^(\/(?:api|blob)\/[^/.?]+)\./;
const FUNCTION_PATH = /^\/api\/[^/]+\/[^/]+\/[^/]+\/([^/]+)$/;

export function v1Api(policy: NotificationPolicy): Api {
  const handlers: Handlers = { ...functionHandlers, ...blobHandlers, ...notificationHandlers(policy) };
  return {
    spec,
    routes,
    handlers,
    renderError,
    // Its clients expect the usual headers, and no others that they did not ask for.
    corsHeaders: [],
    owns: (url) => /^\/(blob|n10n|api(?!\/(v2\/apps|check)\b))\//.test(url),
    rewriteUrl: (url) => url.replace(SHORT_FORM, '$1/'),
    explainUnrouted(path) {
      const [, name] = FUNCTION_PATH.exec(path) ?? [];
      return name === undefined
        ? undefined
        : badRequest(`${quote(name)} must start with "q." for a query or "c." for a command`);
    },
  };
}
