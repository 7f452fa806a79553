import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { Ajv } from 'ajv';
import { expect } from 'vitest';
import { ok } from '../support/client.js';
import { writeFiles } from '../support/folders.js';

/** A role's document as the server gives it to a developer. */
export const servedDocument = (app, workspace, role) =>
  ok(app.api(app.systemToken()).get(`schemas/${workspace}/roles/${role}`));

const operations = new WeakMap();

/** Each operation with its `method`, its `path`, the `route` below the workspace, and its parameters spelt out. */
export function operationsOf(document) {
  const spelt = (parameter) => document.components.parameters?.[parameter.$ref?.split('/').at(-1)] ?? parameter;
  const found =
    operations.get(document) ??
    Object.entries(document.paths).flatMap(([path, item]) =>
      Object.entries(item).map(([method, operation]) => ({
        ...operation,
        ...(operation.parameters && { parameters: operation.parameters.map(spelt) }),
        method: method.toUpperCase(),
        path,
        route: /^\/apps\/[^/]+\/[^/]+\/workspaces\/\{wsid\}\/(.*)/.exec(path)?.[1],
      })),
    );
  operations.set(document, found);
  return found;
}

/** The component that a schema refers to, also as the first part of an `allOf`. */
export function componentOf(document, schema) {
  const { $ref } = schema.allOf?.[0] ?? schema;
  return $ref ? document.components.schemas[$ref.split('/').at(-1)] : schema;
}

export const jsonSchemaOf = (payload) => payload?.content?.['application/json']?.schema;

/** OpenAPI does not require a `readOnly` property in a request. */
function forRequests(schemas) {
  const relaxed = ([name, schema]) => [
    name,
    { ...schema, required: schema.required?.filter((field) => !schema.properties[field].readOnly) },
  ];
  return Object.fromEntries(Object.entries(schemas).map(relaxed));
}

/** Returns `errorsOf(schema, value)`: what Ajv finds wrong with a `request` or a `response`, or `null`. */
export function validatorOf(document, direction) {
  const { schemas } = document.components;
  // Redocly's lint checks the schemas themselves. A component is compiled once, and not again for each that has it.
  const options = { meta: false, validateSchema: false, inlineRefs: false, code: { optimize: false } };
  const ajv = new Ajv({ strict: false, validateFormats: false, ...options });
  ajv.addSchema({ components: { schemas: direction === 'request' ? forRequests(schemas) : schemas } }, 'document');
  const compiled = new Map();
  function compile(schema) {
    const text = JSON.stringify(schema).replaceAll('"#/components', '"document#/components');
    if (!compiled.has(text)) compiled.set(text, ajv.compile(JSON.parse(text)));
    return compiled.get(text);
  }
  return (schema, value) => {
    if (!compiled.has(schema)) compiled.set(schema, compile(schema));
    const validate = compiled.get(schema);
    validate(value);
    return validate.errors;
  };
}

/** Every document has three schemas whether it uses them or not, and Redocly does not follow `x-json-schema`. */
function seemsUnused(document, pointer) {
  const parameters = operationsOf(document).flatMap((operation) => operation.parameters ?? []);
  return (
    /^#\/components\/schemas\/(CreateDeviceResult|BlobCreateResult|sys\.ANY)$/.test(pointer) ||
    parameters.some((parameter) => parameter['x-json-schema']?.$ref === pointer)
  );
}

/** Fails on any finding of Redocly's recommended rules, but for the licence that an app's schema cannot name. */
export function expectLintClean(documents) {
  const files = Object.fromEntries(documents.map((document, index) => [`${index}.json`, JSON.stringify(document)]));
  const cwd = writeFiles({ ...files, 'redocly.yaml': "extends: [recommended]\ntelemetry: 'off'\n" });
  const cli = resolve('node_modules/@redocly/cli/bin/cli.js');
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    [cli, 'lint', '--format=json', '--max-problems=1000', ...Object.keys(files)],
    {
      cwd,
      encoding: 'utf8',
      env: { ...process.env, REDOCLY_TELEMETRY: 'off', REDOCLY_SUPPRESS_UPDATE_NOTICE: 'true' },
    },
  );
  const reports = JSON.parse(`[${stdout.trim().replaceAll(/^\}\s*\{/gm, '},{')}]`);
  const findings = reports
    .flatMap((report) => report.problems)
    .map(({ ruleId, message, location: [{ pointer, source }] }) => ({ ruleId, message, pointer, file: source.ref }))
    .filter(
      ({ ruleId, pointer, file }) =>
        ruleId !== 'info-license' &&
        !(ruleId === 'no-unused-components' && seemsUnused(documents[Number.parseInt(file, 10)], pointer)),
    );
  expect(findings).toEqual([]);
  expect(reports, stderr).toHaveLength(documents.length);
  expect(status, stderr).toBe(0);
}
