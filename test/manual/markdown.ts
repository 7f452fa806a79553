import { readdirSync, readFileSync } from 'node:fs';

const FENCE = /^( *)```(\w*)\n(.*?)^ *```$/gms;

export const PAGES = [
  'README.md',
  ...readdirSync('docs', { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

/** A page's code blocks. `source` includes the fences. */
export function blocksOf(page) {
  const text = readFileSync(page, 'utf8');
  return [...text.matchAll(FENCE)].map(({ 0: source, 1: indent, 2: language, 3: code, index }) => ({
    source,
    language,
    code: code.replaceAll(new RegExp(`^${indent}`, 'gm'), ''),
    line: text.slice(0, index).split('\n').length,
  }));
}

/** The code of the first block that has this text. */
export function codeWith(page, text) {
  const block = blocksOf(page).find(({ source }) => source.includes(text));
  if (!block) throw new Error(`No block of ${page} has ${text}`);
  return block.code;
}

export const proseOf = (page) => readFileSync(page, 'utf8').replace(FENCE, '');
