// The specs and the manual are written by hand, so they are held against the tables that the server goes by.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { operators } from '../../src/engine/reads/operators.js';
import { fieldTypes } from '../../src/model/field-types/table.js';
import { exampleValue } from '../../src/model/values.js';

const read = (file) => readFileSync(file, 'utf8');

test.each(Object.keys(operators))('the spec and the manual name the operator %s', (name) => {
  for (const file of ['openapi/v2.yaml', 'docs/api.md']) expect(read(file).includes(`\`${name}\``), file).toBe(true);
});

test.each(Object.keys(fieldTypes))('the manual names the type %s, which accepts its own example', (type) => {
  expect(read('docs/schema-language.md')).toMatch(new RegExp(`\`${type}[\`(]`));
  expect(exampleValue('shop.Item', { name: 'Field', type }), 'an example that the type accepts').toBeDefined();
});
