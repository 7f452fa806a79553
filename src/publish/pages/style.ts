export const ICON: string = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32">
<rect width="32" height="32" rx="7" fill="#1f6f5c"/>
<path d="M6 14 16 7l10 7M9.5 15v9M16 15v9M22.5 15v9M6 24.5h20" fill="none" stroke="#fff" stroke-width="2.2"
stroke-linecap="round" stroke-linejoin="round"/>
</svg>
`;

/** The style sheet of all pages. Its last part fits Swagger UI to the rest. */
export const PAGE_STYLE: string = `:root {
  color-scheme: light dark;
  --page: #f8f8f6; --surface: #fff; --line: #e2e3de; --text: #1e2523; --muted: #5b6562;
  --accent: #1f6f5c; --accent-soft: #e3f2ec; --neutral-soft: #eeefeb;
  --sans: system-ui, -apple-system, "Segoe UI", Roboto, "Helvetica Neue", Arial, sans-serif;
  --mono: ui-monospace, "SF Mono", Menlo, Consolas, "Liberation Mono", monospace;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #1c2022; --surface: #24292b; --line: #363d3f; --text: #e7ebe9; --muted: #a3adaa;
    --accent: #74d0b5; --accent-soft: #1f3d35; --neutral-soft: #313739;
  }
}
body { margin: 0; background: var(--page); color: var(--text); font-family: var(--sans); }

.bar { background: var(--surface); border-bottom: 1px solid var(--line); }
.bar-content {
  display: flex; flex-wrap: wrap; align-items: center; gap: 8px 14px; box-sizing: border-box;
  max-width: 1200px; min-height: 56px; margin: 0 auto; padding: 8px 20px; font-size: 14px;
}
.bar ol { display: flex; flex-wrap: wrap; margin: 0; padding: 0; list-style: none; overflow-wrap: anywhere; }
.bar li + li::before { content: "\\203A"; margin: 0 10px; color: var(--muted); font-weight: 400; }
.bar li[aria-current] { font-weight: 600; }
.bar a { color: var(--muted); text-decoration: none; }
.bar .home { display: flex; }
.bar a:hover { color: var(--accent); }
.bar .action { padding: 7px 12px; border: 1px solid var(--line); border-radius: 8px; color: var(--text); }
.bar .action:hover { border-color: var(--accent); }
#session { margin-left: auto; color: var(--accent); font-weight: 600; }

.index { box-sizing: border-box; max-width: 1200px; margin: 0 auto; padding: 56px 20px 80px; line-height: 1.55; }
.eyebrow { margin: 0; color: var(--accent); font-size: 13px; font-weight: 600; letter-spacing: .06em; text-transform: uppercase; }
.index h1 { margin: 4px 0 8px; font-size: 36px; line-height: 1.2; letter-spacing: -.02em; overflow-wrap: anywhere; }
.lead { max-width: 46em; margin: 0; color: var(--muted); font-size: 17px; }
.index h2 { margin: 44px 0 14px; color: var(--muted); font-size: 14px; font-weight: 400; }
.index h2 span { color: var(--text); font-weight: 600; }
.cards { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(340px, 100%), 1fr)); gap: 16px; margin: 0; padding: 0; list-style: none; }
.card { position: relative; padding: 20px 22px; border: 1px solid var(--line); border-radius: 12px; background: var(--surface); overflow-wrap: anywhere; }
.card:hover, .card:focus-within { border-color: var(--accent); box-shadow: 0 0 0 3px var(--accent-soft); }
.card-title { display: flex; align-items: baseline; justify-content: space-between; gap: 12px; }
.card a { color: var(--text); font-size: 17px; font-weight: 600; text-decoration: none; outline: none; }
.card a::after { content: ""; position: absolute; inset: 0; }
.card p { margin: 6px 0 0; color: var(--muted); font-size: 15px; }
.badge { flex: none; padding: 2px 10px; border-radius: 99px; background: var(--neutral-soft); color: var(--muted); font-size: 12px; font-weight: 600; line-height: 20px; }
.badge.published { background: var(--accent-soft); color: var(--accent); }
.hint { max-width: 52em; margin: 44px 0 0; color: var(--muted); font-size: 14px; }
.empty { margin: 44px 0; padding: 32px; border: 1px dashed var(--line); border-radius: 12px; color: var(--muted); text-align: center; }
.index code { color: var(--text); font: .9em var(--mono); }

#swagger-ui { padding-bottom: 48px; }
#swagger-ui .wrapper { max-width: 1200px; }
#swagger-ui .info { margin: 44px 0 8px; }
#swagger-ui .info .title { color: var(--text); font: 700 30px/1.3 var(--sans); letter-spacing: -.02em; }
#swagger-ui .info .title small { letter-spacing: 0; }
#swagger-ui .info p { color: var(--muted); font: 17px/1.55 var(--sans); }
#swagger-ui .scheme-container { margin: 0 0 8px; padding: 8px 0; background: none; box-shadow: none; }
#swagger-ui .opblock-tag { font-size: 20px; }
#swagger-ui .opblock { border-radius: 8px; box-shadow: none; }
#swagger-ui .parameters-col_name { padding-right: 16px; }
#swagger-ui .opblock-summary-path { font-size: 14px; }
#swagger-ui .renderedMarkdown code { padding: 1px 5px; background: var(--neutral-soft); color: var(--text); font: 13px var(--mono); }
`;
