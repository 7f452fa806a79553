import { routes } from '../../../generated/v2/routes.gen.js';
import { spec } from '../../../generated/v2/spec.gen.js';
import type { Api } from '../request/api.js';
import { renderError } from '../response/errors.js';
import { authHandlers } from './auth.js';
import { batchHandlers } from './batch.js';
import { blobHandlers } from './blobs.js';
import { documentHandlers } from './documents.js';
import { functionHandlers } from './functions.js';
import type { Handlers } from './handlers.js';
import { listHandlers } from './lists.js';
import { notificationHandlers } from './notifications.js';
import { schemaHandlers } from './schemas.js';
import { userHandlers } from './users.js';

const handlers: Handlers = {
  ...authHandlers,
  ...documentHandlers,
  ...listHandlers,
  ...functionHandlers,
  ...schemaHandlers,
  ...batchHandlers,
  ...blobHandlers,
  ...notificationHandlers,
  ...userHandlers,
};

export const v2Api: Api = {
  spec,
  routes,
  handlers,
  renderError,
  corsHeaders: [
    'Blob-Name',
    'TTL',
    'AccessToken',
    'Range',
    'If-Range',
    'If-Match',
    'If-None-Match',
    'Idempotency-Key',
    'X-Request-Id',
  ],
};
