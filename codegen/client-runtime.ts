import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const RUNTIME = 'src/publish/client/runtime';

/** A module with the TypeScript that `veranda client` copies into each client, which a build would not keep. */
export function clientRuntimeSource(): string {
  const sources = readdirSync(RUNTIME)
    .sort()
    .map((file) => [
      `runtime/${file}`,
      readFileSync(join(RUNTIME, file), 'utf8').replaceAll('../../../../generated/v2/sdk/', '../sdk/'),
    ]);
  return `// Generated from ${RUNTIME}/ by \`npm run generate\`. Do not edit.
export const runtimeSources: Record<string, string> = ${JSON.stringify(Object.fromEntries(sources), null, 1)};
`;
}
