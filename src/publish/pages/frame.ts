/** What every page has around its content. */
import { type Html, html } from './html.js';

/** The `Content-Security-Policy` to send with every page. */
export const PAGE_POLICY: string = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self' data: blob:",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

export interface Link {
  readonly label: string;
  readonly href: string;
}

interface Page {
  readonly title: string;
  /** From the outermost page to this one. */
  readonly trail: readonly Link[];
  readonly main: Html;
  readonly head?: Html;
  /** At the far end of the bar. */
  readonly actions?: Html;
}

/** `root` is the path of the server's root, which goes before each `href` of the trail. */
export function framed(root: string, { title, trail, main, head, actions }: Page): string {
  const steps = trail.map(({ label, href }, index) =>
    index === trail.length - 1
      ? html`<li aria-current="page">${label}</li>`
      : html`<li><a href="${root}${href}">${label}</a></li>`,
  );
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<link rel="icon" href="${root}/assets/icon.svg">
${head}
<link rel="stylesheet" href="${root}/assets/pages.css">
</head>
<body>
<header class="bar"><div class="bar-content">
<a class="home" href="${root}/"><img src="${root}/assets/icon.svg" alt="Veranda" width="26" height="26"></a>
<nav aria-label="Breadcrumb"><ol>${steps}</ol></nav>
${actions}
</div></header>
${main}
</body>
</html>
`.markup;
}
