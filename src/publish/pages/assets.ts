/** The scripts and style sheets that the pages load from `/assets/{file}`. */
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { ICON, PAGE_STYLE } from './style.js';
import { SWAGGER_SCRIPT } from './swagger-script.js';

const CSS = 'text/css; charset=utf-8';
const SCRIPT = 'text/javascript; charset=utf-8';

/** An entry without `text` is a file of swagger-ui-dist. */
const ASSETS = new Map<string, { readonly contentType: string; readonly text?: string }>([
  ['swagger-ui.css', { contentType: CSS }],
  ['swagger-ui-bundle.js', { contentType: SCRIPT }],
  ['swagger-ui-bundle.js.LICENSE.txt', { contentType: 'text/plain; charset=utf-8' }],
  ['swagger-page.js', { contentType: SCRIPT, text: SWAGGER_SCRIPT }],
  ['pages.css', { contentType: CSS, text: PAGE_STYLE }],
  ['icon.svg', { contentType: 'image/svg+xml', text: ICON }],
]);

/** One of a fixed list of files, or `undefined` for any other name. */
export async function readAsset(file: string): Promise<{ contentType: string; body: Buffer } | undefined> {
  const asset = ASSETS.get(file);
  if (!asset) return undefined;
  const { contentType, text } = asset;
  if (text !== undefined) return { contentType, body: Buffer.from(text) };
  return { contentType, body: await readFile(createRequire(import.meta.url).resolve(`swagger-ui-dist/${file}`)) };
}
