import { readdirSync, readFileSync } from 'node:fs';
import { parse } from 'yaml';

/** Every operation of every spec in openapi/, with its `file`, `spec`, `method`, `path` and whole `url`. */
export const specOperations = readdirSync('openapi').flatMap((file) => {
  const spec = parse(readFileSync(`openapi/${file}`, 'utf8'), { maxAliasCount: -1 });
  const prefix = spec.servers[0].url.replace(/\/$/, '');
  return Object.entries(spec.paths).flatMap(([path, item]) =>
    Object.entries(item)
      .filter(([, operation]) => operation.responses)
      .map(([method, operation]) => ({
        file,
        spec,
        operation,
        method: method.toUpperCase(),
        path,
        url: prefix + path,
      })),
  );
});
