/** Writes generated/, mostly from openapi/. With `--check` it changes nothing and fails if generated/ is stale. */
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, relative } from 'node:path';
import { createClient } from '@hey-api/openapi-ts';
import { parse } from 'yaml';
import { clientRuntimeSource, operatorsSource } from './client-runtime.js';
import { operationsSource, type Spec } from './operations.js';

const SPECS = 'openapi';
const GENERATED = 'generated';
const SPEC_WITH_SDK = 'v2';

/** hey-api sends a token in every scheme that an operation lists, and Basic would then replace Bearer. */
function withBearerOnly(key: string, value: unknown): unknown {
  return key === 'security' && Array.isArray(value) ? value.filter((choice) => 'BearerAuth' in choice) : value;
}

async function generate(name: string, folder: string): Promise<void> {
  const json = JSON.stringify(parse(readFileSync(join(SPECS, `${name}.yaml`), 'utf8'), { maxAliasCount: -1 }), null, 1);
  await createClient({
    input: JSON.parse(json, withBearerOnly),
    output: { path: join(folder, 'sdk'), module: { extension: '.js' } },
    logs: { level: 'silent', file: false },
    plugins:
      name === SPEC_WITH_SDK
        ? ['@hey-api/typescript', '@hey-api/sdk', { name: '@hey-api/client-fetch', baseUrl: false }]
        : ['@hey-api/typescript'],
  });
  const header = `// Generated from ${SPECS}/${name}.yaml by \`npm run generate\`. Do not edit.\n`;
  writeFileSync(join(folder, 'spec.gen.ts'), `${header}export const spec: Record<string, unknown> = ${json};\n`);
  writeFileSync(join(folder, 'routes.gen.ts'), header + operationsSource(JSON.parse(json) as Spec));
}

function contentsOf(folder: string): Map<string, string> {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const paths = files.map((file) => join(file.parentPath, file.name));
  return new Map(paths.map((path) => [relative(folder, path), readFileSync(path, 'utf8')]));
}

const fresh = mkdtempSync(join(tmpdir(), 'veranda-codegen-'));
try {
  for (const file of readdirSync(SPECS)) await generate(basename(file, '.yaml'), join(fresh, basename(file, '.yaml')));
  writeFileSync(join(fresh, 'client-runtime.gen.ts'), clientRuntimeSource());
  const header = '// Generated from src/engine/reads/operators.ts by `npm run generate`. Do not edit.\n';
  writeFileSync(join(fresh, 'operators.gen.ts'), header + operatorsSource());
  if (process.argv.includes('--check')) {
    const [wanted, found] = [contentsOf(fresh), contentsOf(GENERATED)];
    const stale = [...new Set([...wanted.keys(), ...found.keys()])].filter(
      (path) => wanted.get(path) !== found.get(path),
    );
    if (stale.length > 0) {
      console.error(`${GENERATED}/ is stale; run \`npm run generate\`:\n  ${stale.join('\n  ')}`);
      process.exitCode = 1;
    }
  } else {
    rmSync(GENERATED, { recursive: true, force: true });
    cpSync(fresh, GENERATED, { recursive: true });
  }
} finally {
  rmSync(fresh, { recursive: true });
}
