/**
 * Runs the manual's code blocks, each page from top to bottom. A page's module in pages/ says how:
 *
 * - `start` makes the setting that the page names, such as a server and a terminal;
 * - `steps` maps a text to the function that runs the blocks which have it. The first match counts;
 * - `afterwards` has the checks that need all blocks.
 *
 * A block that has no step and is not in excluded.ts fails.
 */
import { existsSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { EXCLUDED } from './excluded.js';
import { blocksOf, PAGES } from './markdown.js';
import { hasShellTools } from './shell-tools.js';

const TESTED_ELSEWHERE = ['docs/tutorial.md'];

const canRun = hasShellTools();

async function moduleOf(page) {
  const file = new URL(`pages/${page.replace(/^docs\/|\.md$/g, '').toLowerCase()}.ts`, import.meta.url);
  return existsSync(file) ? import(file.href) : { steps: {} };
}

for (const page of PAGES.filter((page) => !TESTED_ELSEWHERE.includes(page))) {
  const { start, steps, afterwards = {} } = await moduleOf(page);
  const blocks = blocksOf(page);
  const excluded = Object.keys(EXCLUDED[page] ?? {});
  const texts = [...excluded, ...Object.keys(steps)];
  const textOf = (block) => texts.find((text) => block.source.includes(text));

  describe.runIf(canRun)(page, () => {
    let setting;
    beforeAll(async () => {
      setting = await start?.();
    });
    afterAll(() => setting?.close?.());

    for (const block of blocks.filter((block) => !excluded.includes(textOf(block)))) {
      test(`line ${block.line}: ${block.code.split('\n')[0].slice(0, 70)}`, (context) => {
        const run = steps[textOf(block)] ?? expect.fail('Run this block in pages/, or say in excluded.ts why not');
        return run(block.code, setting, context);
      });
    }

    for (const [name, check] of Object.entries(afterwards)) test(name, () => check(setting));

    test('each step has a block, and each exclusion exactly one', () => {
      const count = (text) => blocks.filter((block) => textOf(block) === text).length;
      expect(texts.filter((text) => (excluded.includes(text) ? count(text) !== 1 : count(text) === 0))).toEqual([]);
    });
  });
}
