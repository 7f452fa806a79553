import { type Results, type Routes, routes } from '../../../generated/server/routes.gen.js';
import { spec } from '../../../generated/server/spec.gen.js';
import { quote, VerandaError } from '../../model/error.js';
import { readAsset } from '../../publish/pages/assets.js';
import { homePage, specPage } from '../../publish/pages/pages.js';
import { readSpecYaml, SPECS } from '../../publish/pages/specs.js';
import { documentAt } from '../../publish/public-root.js';
import { REGISTRY_APP } from '../../sys/packages.js';
import type { Api } from '../request/api.js';
import type { Call } from '../request/call.js';
import type { HandlerMap } from '../request/handler.js';
import { Answer, jsonAnswer } from '../response/answer.js';
import { renderError } from '../response/errors.js';
import { pageAnswer, VARY } from './page-answer.js';

async function check({ host }: Call): Promise<Answer> {
  await host.store.check();
  return new Answer(200, { 'Content-Type': 'text/plain' }, 'ok');
}

const handlers: HandlerMap<Routes, Results, Answer> = {
  check,
  checkByPost: check,
  async readHomePage({ host, publicRoot }) {
    const apps = [...host.runtimes.values()].map(({ app }) => app);
    return pageAnswer(
      homePage(
        publicRoot,
        apps.filter(({ name }) => name !== REGISTRY_APP),
      ),
    );
  },
  async readSpec({ path, request, publicRoot }) {
    const found = SPECS.find(({ name }) => name === path.name.replace(/\.(json|yaml)$/, ''));
    if (!found) {
      const names = SPECS.map(({ name }) => name).join(', ');
      throw new VerandaError(404, `There is no spec ${quote(path.name)}; choose one of ${names}`);
    }
    if (path.name.endsWith('.yaml')) {
      return new Answer(200, { 'Content-Type': 'application/yaml' }, await readSpecYaml(publicRoot, found));
    }
    const wantsPage = path.name === found.name && request.headers.accept?.includes('text/html');
    return wantsPage
      ? pageAnswer(specPage(publicRoot, found))
      : jsonAnswer(200, documentAt(publicRoot, found.document), VARY);
  },
  async readAsset({ path }) {
    const asset = await readAsset(path.file);
    if (!asset) throw new VerandaError(404, `There is no asset ${quote(path.file)}`);
    return new Answer(200, { 'Content-Type': asset.contentType, 'Cache-Control': 'max-age=3600' }, asset.body);
  },
};

export const serverApi: Api = { spec, routes, handlers, renderError, corsHeaders: [] };
