import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { operators } from '../src/engine/reads/operators.js';

const RUNTIME = 'src/publish/client/runtime';

/** A module with the type of the operators that `where` takes. */
export function operatorsSource(): string {
  const members = Object.entries(operators).map(([name, { typescript }]) => `  ${name}?: ${typescript};\n`);
  return `export type Operators<Value> = {\n${members.join('')}};\n`;
}

/** A module with the TypeScript that `veranda client` copies into each client, which a build would not keep. */
export function clientRuntimeSource(): string {
  const sources: Record<string, string> = { 'runtime/operators.ts': operatorsSource() };
  for (const file of readdirSync(RUNTIME).sort()) {
    sources[`runtime/${file}`] = readFileSync(join(RUNTIME, file), 'utf8')
      .replaceAll('../../../../generated/v2/sdk/', '../sdk/')
      .replaceAll('../../../../generated/operators.gen.js', './operators.js');
  }
  return `// Generated from ${RUNTIME}/ by \`npm run generate\`. Do not edit.
export const runtimeSources: Record<string, string> = ${JSON.stringify(sources, null, 1)};
`;
}
