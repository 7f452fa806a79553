import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ok, request } from '../support/client.js';
import { startApp } from '../support/server.js';
import { writeBistro } from './bistro.js';

let app, developer, user;

beforeAll(async () => {
  app = await startApp(writeBistro());
  [developer, user] = await Promise.all([app.user({ roles: ['sys.Developer'] }), app.user()]);
});
afterAll(() => app.close());

const BROWSER = 'text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8';
const pageAt = (path, token = undefined) => app.api(token).send('GET', path, { headers: { Accept: BROWSER } });

function linksOf({ text }) {
  return [...text.slice(text.indexOf('<main')).matchAll(/<a href="([^"]+)">([^<]+)</g)].map(([, href, label]) => ({
    href,
    label,
  }));
}
const labelsAt = async (path, token = undefined) => linksOf(await pageAt(path, token)).map(({ label }) => label);

describe('the index pages', () => {
  test('list only workspaces and roles that are published, in order', async () => {
    for (const token of [undefined, user.token]) {
      expect(await labelsAt('schemas', token)).toEqual(['shop.Kiosk', 'shop.Store']);
      expect(await labelsAt('schemas/shop.Store/roles', token)).toEqual(['shop.Guest', 'shop.Marked', 'shop.Waiter']);
      expect(await labelsAt('schemas/shop.BackOffice/roles', token)).toEqual([]);
    }
  });

  test('list everything for a developer, and every link works', async () => {
    const workspaces = linksOf(await pageAt('schemas', developer.token));
    expect(workspaces.slice(0, 4).map(({ label }) => label)).toEqual([
      'shop.BackOffice',
      'shop.Kiosk',
      'shop.Store',
      'sys.AppWorkspaceWS',
    ]);
    for (const workspace of workspaces) {
      const roles = linksOf(await request('GET', app.url + workspace.href, developer));
      expect(roles.map(({ label }) => label)).toContain('sys.WorkspaceOwner');
      for (const { href, label } of roles) {
        const { info } = await ok(request('GET', app.url + href, developer));
        expect(info.title).toBe(`store: ${label.split('.')[1]} OpenAPI 3.0`);
      }
    }
  });

  test('describe each role and say whether it is published', async () => {
    const { text } = await pageAt('schemas/shop.Store/roles', developer.token);
    expect(text).toMatch(/>shop\.Waiter<\/a><span[^>]*>Published<.*\n<p>Takes orders and keeps the tables\.</);
    expect(text).toMatch(/>shop\.Manager<\/a><span[^>]*>Private<.*\n<p>Runs the place\.</);
  });
});

describe("a role's address", () => {
  const WAITER = 'schemas/shop.Store/roles/shop.Waiter';

  test.each([undefined, '*/*', 'application/json'])('gives JSON for Accept: %s', async (Accept) => {
    const { headers, body } = await app.api().send('GET', WAITER, { headers: Accept && { Accept } });
    expect(headers.get('content-type')).toBe('application/json');
    expect(body.openapi).toBe('3.0.0');
  });

  test('gives a browser a page that holds the same document and loads only what this server has', async () => {
    const { headers, text } = await pageAt(WAITER);
    expect(headers.get('content-type')).toBe('text/html; charset=utf-8');
    expect(headers.get('content-security-policy')).toContain("default-src 'none'");
    expect(JSON.parse(/type="application\/json">(.*)<\/script>/.exec(text)[1])).toEqual(
      await ok(app.api().get(WAITER)),
    );
    const loaded = [...text.matchAll(/(?:src|<link[^>]* href)="([^"]+)"/g)].map(([, path]) => path);
    expect(loaded).toContain('/assets/swagger-ui-bundle.js');
    for (const path of loaded) {
      expect(path).toMatch(/^\/assets\//);
      expect((await request('GET', app.url + path)).status).toBe(200);
    }
  });

  test('is for developers only unless the role is published, even for those who hold it', async () => {
    const manager = await app.user({ roles: ['shop.Manager'] });
    const path = 'schemas/shop.Store/roles/shop.Manager';
    for (const token of [undefined, user.token, manager.token]) {
      expect((await app.api(token).get(path)).status).toBe(403);
      expect((await pageAt(path, token)).status).toBe(403);
    }
    expect((await pageAt(path, developer.token)).status).toBe(200);
  });
});

test.each([
  'schemas/shop.Nowhere/roles',
  'schemas/shop.Nowhere/roles/shop.Waiter',
  'schemas/shop.Store/roles/shop.Nobody',
  'schemas/shop.Store/roles/shop.Visitor',
  'schemas/shop.Store/roles/shop.Article',
])('%s is not found', async (path) => {
  expect((await app.api().get(path)).status).toBe(404);
});

test.each(['package.json', 'index.html', 'constructor'])('%s is not among the assets', async (file) => {
  expect((await request('GET', `${app.url}/assets/${file}`)).status).toBe(404);
});

test.each(['schemas', 'schemas/shop.Kiosk/roles', 'schemas/shop.Store/roles', 'schemas/shop.Store/roles/shop.Marked'])(
  'markup in a comment stays text in %s',
  async (path) => {
    const { text } = await pageAt(path);
    expect(text).toContain('img src=x id=injected');
    expect(text).not.toMatch(/<img src=x|<b>|<i>/);
  },
);
