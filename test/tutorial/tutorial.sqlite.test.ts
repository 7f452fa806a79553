import { exec } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { SHIPPED_BIN } from '../support/command.js';
import { linkDependencies, startWatched } from '../support/dev.js';
import { temporaryFolder } from '../support/folders.js';

/** Each code block, with the last file that the text before it names. */
const steps = [...readFileSync('docs/tutorial.md', 'utf8').matchAll(/(.*?)^```(\w+)\n(.*?)^```$/gms)].map(
  ([, before, language, code]) => ({ language, code, file: /`([^`]+)`:\s*$/.exec(before)?.[1] }),
);

test('the tutorial works as it is written', { timeout: 240_000 }, async () => {
  const env = { ...process.env, VERANDA_PORT: '0', npm_config_offline: 'true' };
  let cwd = temporaryFolder();
  let dev;
  let url;
  let output;
  const shell = (line) => promisify(exec)(line.replace(/^veranda/, `node '${SHIPPED_BIN}'`), { cwd, env });
  const type = async (line) => {
    if (line.startsWith('cd ')) cwd = join(cwd, line.slice(3));
    else if (line === 'npm install') linkDependencies(cwd);
    else if (line === 'npm run dev') {
      dev = startWatched('npm', ['run', 'dev'], { cwd, env });
      onTestFinished(dev.stop);
      [, url] = /on (http\S+)/.exec(await dev.printed(/Swagger UI/));
    } else output = (await shell(line).catch((error) => expect.fail(error.message + error.stdout))).stdout;
    if (line === 'npm test') expect(output).toMatch(/pass 1\b/);
  };

  expect(steps.at(-1).language).toBe('text');
  for (const { language, code, file } of steps) {
    if (language === 'sh') for (const line of code.trim().split('\n')) await type(line);
    else if (language === 'ts') writeFileSync(join(cwd, file), code.replace('http://127.0.0.1:8080', url));
    else if (language === 'diff') {
      const [before, after] = [/^\+.*\n/gm, /^-.*\n/gm].map((other) => code.replace(other, '').replace(/^./gm, ''));
      writeFileSync(join(cwd, file), readFileSync(join(cwd, file), 'utf8').replace(before, after));
      await dev.printed(/Reloaded\./);
    } else expect(output).toBe(code);
  }

  const script = join(cwd, 'sell.ts');
  writeFileSync(script, readFileSync(script, 'utf8').replace('where: { Stock', 'where: { Stok'));
  await expect(shell('npx --no tsc')).rejects.toMatchObject({ stdout: expect.stringContaining('Stok') });
});
