import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';
import { compile, formatDiagnostic, readPackage } from '../../src/vsql/index.js';

export const sys = readPackage(fileURLToPath(new URL('../../src/sys/schema/sys', import.meta.url)));

/** The text of the package `shop`, or the texts of several packages by folder. */
export type Schema = string | Record<string, string>;

/** Marks in a schema the place at which a diagnostic is expected. */
const MARK = '»';

const byFolder = (schema: Schema) => Object.entries(typeof schema === 'string' ? { shop: schema } : schema);

export function run(schema: Schema) {
  const packages = byFolder(schema).map(([name, text]) => ({
    name,
    files: [{ path: `${name}.vsql`, text: text.replaceAll(MARK, '') }],
  }));
  return compile({ name: 'acme/store', packages: [sys, ...packages] });
}

/** The model of a schema that must compile without a warning. */
export function appOf(schema: Schema) {
  const { app, diagnostics } = run(schema);
  expect(diagnostics.map(formatDiagnostic)).toEqual([]);
  return app;
}

export const root = (statements: string) => `APPLICATION shop();\n${statements}`;
export const workspace = (statements: string) => root(`WORKSPACE Store (\n${statements}\n);`);
export const table = (items: string, more = '') => workspace(`TABLE Item INHERITS sys.CDoc (\n${items}\n);\n${more}`);
export const engine = (extensions: string) => `EXTENSION ENGINE BUILTIN (\n${extensions}\n);`;
export const job = (text: string) => root(`ALTER WORKSPACE sys.AppWorkspaceWS (${engine(`JOB ${text}`)})`);

function markedPlaces(schema: Schema) {
  return byFolder(schema)
    .sort(([a], [b]) => a.localeCompare(b))
    .flatMap(([name, text]) =>
      text.split('\n').flatMap((line, row) => {
        const parts = line.split(MARK);
        return parts
          .slice(1)
          .map((_, at) => `${name}.vsql:${row + 1}:${[...parts.slice(0, at + 1).join('')].length + 1}`);
      }),
    );
}

/** Expects one diagnostic at each mark and no other, and `text` in the first one's message and hint. */
export function expectDiagnostics(severity: 'error' | 'warning', schema: Schema, text: RegExp) {
  const { app, diagnostics } = run(schema);
  const shown = diagnostics.map(formatDiagnostic).join('\n');
  expect(
    diagnostics.map((found) => `${found.severity} ${found.file}:${found.line}:${found.column}`),
    shown,
  ).toEqual(markedPlaces(schema).map((place) => `${severity} ${place}`));
  expect(`${diagnostics[0].message} | ${diagnostics[0].hint}`).toMatch(text);
  expect(app === undefined).toBe(severity === 'error');
  return app;
}

export const times = (count: number, line: (index: number) => string, separator = '\n') =>
  Array.from({ length: count }, (_, index) => line(index)).join(separator);
