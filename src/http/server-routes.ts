import { type HandlerMap, type Routes, routes } from '../../generated/server/routes.gen.js';
import { spec } from '../../generated/server/spec.gen.js';
import { quote, VerandaError } from '../model/error.js';
import { readAsset } from '../publish/assets.js';
import { Answer } from './answer.js';
import type { Call, CallsOf } from './call.js';
import type { Api } from './dispatch.js';
import { renderError } from './errors.js';

async function check({ host }: Call): Promise<Answer> {
  await host.store.check();
  return new Answer(200, { 'Content-Type': 'text/plain' }, 'ok');
}

const handlers: HandlerMap<CallsOf<Routes>, Answer> = {
  check,
  checkByPost: check,
  async readAsset({ path }) {
    const asset = await readAsset(path.file);
    if (!asset) throw new VerandaError(404, `There is no asset ${quote(path.file)}`);
    return new Answer(200, { 'Content-Type': asset.contentType, 'Cache-Control': 'max-age=3600' }, asset.body);
  },
};

export const serverApi: Api = { spec, routes, handlers, renderError };
