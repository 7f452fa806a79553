import { Ajv } from 'ajv';
import { expect } from 'vitest';
import { specOperations } from './operations.js';

const ajv = new Ajv({ strict: false, validateFormats: false });

for (const [file, spec] of new Map(specOperations.map(({ file, spec }) => [file, spec]))) ajv.addSchema(spec, file);

const operations = specOperations.map((found) => ({
  ...found,
  pointer: `#/paths/${encodeURIComponent(found.path.replaceAll('/', '~1'))}/${found.method.toLowerCase()}`,
  pattern: new RegExp(`^${found.url.replaceAll('.', '\\.').replaceAll(/\{\w+\}/g, '[^/]+')}$`),
  literalLength: found.url.replaceAll(/\{\w+\}/g, '').length,
}));
operations.sort((a, b) => b.literalLength - a.literalLength);

/** Fails unless openapi/ allows this response. A request for which it has no operation must not succeed. */
export function checkAgainstSpec(method, path, response, text) {
  const where = `${method} ${path} answered ${response.status}`;
  const restrictsOrigins = response.headers.get('vary')?.includes('Origin');
  if (!restrictsOrigins) expect(response.headers.get('access-control-allow-origin'), where).toBe('*');
  if (method === 'OPTIONS' || method === 'HEAD') return;
  const longPath = path.replace(/^(\/(?:api|blob)\/[^/.]+)\./, '$1/');
  const found = operations.find((candidate) => candidate.method === method && candidate.pattern.test(longPath));
  if (!found) return expect(response.status, `${where}, but is in no spec`).toBeGreaterThanOrEqual(400);

  const { responses } = found.operation;
  const status = response.status in responses ? response.status : response.status >= 400 ? 'default' : undefined;
  expect(responses[status], `${where}, which the spec does not list`).toBeDefined();
  const reference = responses[status].$ref;
  const { content } = reference ? found.spec.components.responses[reference.split('/').at(-1)] : responses[status];
  if (!content) return expect(text, where).toBe('');
  if (content['*/*']) return;
  const type = response.headers.get('content-type')?.split(';')[0];
  expect(Object.keys(content), where).toContain(type);
  const pointer = `${reference ?? `${found.pointer}/responses/${status}`}/content/${type.replace('/', '~1')}/schema`;
  const validate = ajv.getSchema(found.file + pointer);
  validate(type === 'application/json' ? JSON.parse(text) : text);
  expect(validate.errors, `${where}: ${text.slice(0, 300)}`).toBeNull();
}
