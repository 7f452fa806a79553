/** Writes one role's TypeScript client into a folder. */
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { createClient } from '@hey-api/openapi-ts';
import { runtimeSources } from '../../../generated/client-runtime.gen.js';
import type { App, Role, WorkspaceType } from '../../model/app.js';
import { badRequest } from '../../model/error.js';
import type { JsonObject } from '../../model/json.js';
import { apiSource, INDEX_SOURCE } from './api-source.js';
import { typedDocument } from './typed-document.js';
import { type Kinds, withVerbatimTypes } from './types.js';

/** Only a file that has this line is ever replaced. */
const HEADER = '// Written by `veranda client`. Do not edit.';

/** hey-api empties the folder that it writes to, so it gets one of its own. */
async function sdkSources(input: JsonObject): Promise<Record<string, string>> {
  const folder = mkdtempSync(join(tmpdir(), 'veranda-client-'));
  try {
    await createClient({
      input,
      output: { path: folder, module: { extension: '.js' }, entryFile: false },
      logs: { level: 'silent', file: false },
      parser: { transforms: { readWrite: false } },
      plugins: [
        { name: '@hey-api/typescript', definitions: { case: 'preserve' } },
        '@hey-api/sdk',
        { name: '@hey-api/client-fetch', baseUrl: false },
      ],
    });
    const paths = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((path) => path.endsWith('.ts'));
    return Object.fromEntries(paths.map((path) => [join('sdk', path), readFileSync(join(folder, path), 'utf8')]));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** hey-api's types, with what they need of the runtime and what the runtime needs of them. */
function typesSource(written: string, kinds: Kinds): string {
  const source = withVerbatimTypes(written);
  const imports = ['constraints', 'totals']
    .filter((module) => source.includes(`<${module}.`))
    .map((module) => `import type * as ${module} from '../runtime/${module}.js';\n`);
  const members = Object.entries(kinds).map(([name, ofRow]) => `    '${name}': ${JSON.stringify(ofRow)};\n`);
  return `${imports.join('')}${source}
declare module '../runtime/constraints.js' {
  interface FieldKinds {
${members.join('')}  }
}
`;
}

function isForeign(file: string): boolean {
  return existsSync(file) && !(statSync(file).isFile() && readFileSync(file, 'utf8').includes(HEADER));
}

/** Deletes nothing, and writes nothing if someone else's file is in the way. Returns the number of operations. */
export async function writeClient(app: App, workspace: WorkspaceType, role: Role, folder: string): Promise<number> {
  if (existsSync(folder) && !statSync(folder).isDirectory()) throw badRequest(`${folder} is not a folder`);
  const typed = typedDocument(app, workspace, role);
  const sdk = await sdkSources(typed.document);
  const types = join('sdk', 'types.gen.ts');
  const files = Object.entries({
    ...sdk,
    ...runtimeSources,
    [types]: typesSource(sdk[types] ?? '', typed.kinds),
    'api.gen.ts': apiSource(typed, sdk[join('sdk', 'sdk.gen.ts')] ?? ''),
    'index.ts': INDEX_SOURCE,
  }).map(([path, source]) => ({ file: join(folder, path), source }));

  const foreign = files.find(({ file }) => isForeign(file));
  if (foreign) {
    throw badRequest(`${foreign.file} was not written by veranda client. Move it, or choose another folder with --out`);
  }
  for (const { file, source } of files) {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, `${HEADER}\n${source}`);
  }
  return typed.operations.length;
}
