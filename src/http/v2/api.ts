import { routes } from '../../../generated/v2/routes.gen.js';
import { spec } from '../../../generated/v2/spec.gen.js';
import type { Api } from '../dispatch.js';
import { renderError } from '../errors.js';
import { authHandlers } from './auth.js';
import { documentHandlers } from './documents.js';
import type { Handlers } from './forms.js';
import { functionHandlers } from './functions.js';
import { schemaHandlers } from './schemas.js';

const handlers: Handlers = { ...authHandlers, ...documentHandlers, ...functionHandlers, ...schemaHandlers };

export const v2Api: Api = {
  spec,
  routes,
  handlers,
  renderError,
  extraRequestHeaders: ['Blob-Name', 'TTL', 'AccessToken'],
};
