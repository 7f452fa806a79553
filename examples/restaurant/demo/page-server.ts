/** Serves the page in ../live, with the generated client as it was built. The page itself needs no build step. */
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { PageSettings } from '../live/restaurant.js';

const EXAMPLE = fileURLToPath(new URL('..', import.meta.url));
const BUILT = join(EXAMPLE, '../../dist');

const TYPES: Readonly<Record<string, string>> = {
  '.html': 'text/html; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.json': 'application/json',
  '.svg': 'image/svg+xml',
};
const POLICY = "default-src 'self'; img-src 'self' blob:; connect-src 'self' http:; form-action 'none'";

export interface PageServer {
  readonly url: string;
  close(): Promise<void>;
}

type Content = () => string | Promise<string>;

async function withoutTypes(source: string): Promise<string> {
  const { default: ts } = await import('typescript');
  return ts.transpile(source, { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ES2022 });
}

/** The file under the path by which the browser imports it. */
function entry(root: string, file: string): [string, Content] {
  const read = (): string => readFileSync(join(root, file), 'utf8');
  const path = `/${file.replaceAll(sep, '/')}`;
  return file.endsWith('.ts') ? [path.replace(/ts$/, 'js'), () => withoutTypes(read())] : [path, read];
}

function entriesOf(root: string, folder: string): [string, Content][] {
  return readdirSync(join(root, folder), { recursive: true, encoding: 'utf8' })
    .filter((name) => extname(name) !== '' && !name.endsWith('.d.ts'))
    .map((name) => entry(root, join(folder, name)));
}

/** Listens on a free loopback port. The page calls the API across origins, as any front end would. */
export async function servePage(settings: PageSettings): Promise<PageServer> {
  const files = new Map<string, Content>([
    ...entriesOf(EXAMPLE, 'live'),
    entry(EXAMPLE, 'restaurant/calendar.ts'),
    ...entriesOf(BUILT, 'generated/v2/sdk'),
    ['/settings.json', () => JSON.stringify(settings)],
  ]);
  const server = createServer(async ({ url = '/' }, response) => {
    const path = url.replace(/\?.*/, '').replace(/^\/$/, '/live/index.html');
    const content = await Promise.resolve()
      .then(files.get(path))
      .catch(() => undefined);
    if (typeof content !== 'string') return void response.writeHead(404).end('Not found');
    response.writeHead(200, {
      'Content-Type': TYPES[extname(path)] ?? 'text/plain',
      'Content-Security-Policy': POLICY,
    });
    response.end(content);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    async close() {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}
