import fc from 'fast-check';
import { expect, test } from 'vitest';
import { accessOf } from '../../src/model/access.js';
import { formatDiagnostic } from '../../src/vsql/index.js';
import { company } from './company.js';
import { appOf, run } from './compiling.js';
import { largeSchema } from './large-schema.js';

const SEED = 20240101;
const TOKEN = /'[^']*'|\d+\.\d+|\w+|<>|<=|>=|\[\]|\S/g;

const small = largeSchema(1);
const tokensOf = (text: string) => text.replace(/--.*|\/\*.*\*\//g, '').match(TOKEN);
const vocabulary = [
  ...new Set([...Object.values(small), company].flatMap(tokensOf)),
  '[',
  "'",
  '"',
  '/*',
  '--',
  '\\',
  '\r',
  '-',
  '1.5',
];

test('a schema of four packages and over a thousand lines compiles', () => {
  const schema = largeSchema(16);
  expect(Object.values(schema).join('\n').split('\n').length).toBeGreaterThan(1000);
  const store = appOf(schema).workspaces.get('shop.Store');
  const allowed = (role, operation, name) => accessOf(store, [role]).allowed(operation, name);
  expect([...store.members.keys()].filter((name) => /^(food|tools)\./.test(name))).toHaveLength(32 * 11);
  expect(store.limits.filter(({ rate }) => rate.count === 600)).toHaveLength(32);
  expect(allowed('core.Staff', 'SELECT', 'tools.ArticleT15')).not.toContain('Code');
  expect(allowed('core.Manager', 'EXECUTE', 'food.SellF7')).toBeDefined();
  expect(allowed('core.Manager', 'UPDATE', 'food.ArticleF0')).not.toContain('Price');
  expect(allowed('core.Manager', 'UPDATE', 'food.ArticleF1')).toContain('Price');
});

function expectModelOrLocatedErrors(schema: Record<string, string>) {
  const { app, diagnostics } = run(schema);
  expect(app === undefined).toBe(diagnostics.some(({ severity }) => severity === 'error'));
  for (const found of diagnostics) {
    const line = schema[found.file.replace('.vsql', '')].split(/\r*\n|\r/)[found.line - 1];
    expect(found.column).toBeGreaterThanOrEqual(1);
    expect(found.column).toBeLessThanOrEqual(line.length + 1);
    expect(found.message).not.toMatch(/undefined|\[object/);
    expect(formatDiagnostic(found)).toContain(`${found.file}:${found.line}:${found.column}: ${found.severity}: `);
  }
}

test('any text gives a model or located errors', () => {
  const soup = fc.array(fc.constantFrom(...vocabulary, '\n'), { size: 'medium' }).map((words) => words.join(' '));
  const text = fc.oneof(fc.string({ unit: 'binary' }), fc.string(), soup);
  fc.assert(
    fc.property(text, (shop) => expectModelOrLocatedErrors({ shop })),
    { seed: SEED, numRuns: 300 },
  );
});

test('a schema with tokens removed, added or replaced gives a model or located errors', () => {
  const edit = fc.tuple(fc.nat(), fc.nat(2), fc.array(fc.constantFrom(...vocabulary), { maxLength: 1 }));
  fc.assert(
    fc.property(
      fc.constantFrom(...Object.keys(small)),
      fc.array(edit, { minLength: 1, maxLength: 3 }),
      (name, edits) => {
        const tokens = tokensOf(small[name]);
        for (const [at, removed, added] of edits) tokens.splice(at % tokens.length, removed, ...added);
        expectModelOrLocatedErrors({ ...small, [name]: tokens.join(' ').replaceAll(';', ';\n') });
      },
    ),
    { seed: SEED, numRuns: 400 },
  );
});

const RUNS = 200;

test('a schema with row rules, edited in the same way, gives a model or located errors', () => {
  const words = fc.constantFrom(...new Set(tokensOf(company)));
  const edit = fc.tuple(fc.nat(), fc.nat(2), fc.array(words, { maxLength: 1 }));
  fc.assert(
    fc.property(fc.array(edit, { minLength: 1, maxLength: 3 }), (edits) => {
      const tokens = tokensOf(company);
      for (const [at, removed, added] of edits) tokens.splice(at % tokens.length, removed, ...added);
      expectModelOrLocatedErrors({ shop: tokens.join(' ').replaceAll(';', ';\n') });
    }),
    { seed: SEED, numRuns: RUNS },
  );
});

test('any condition, in a grant, a computed field or a CHECK, gives a model or located errors', () => {
  const step = fc.constantFrom('Ticket', 'Quotes', 'Notes', 'Efforts', 'sys.ParentID', 'X');
  const end = fc.constantFrom(
    ...'Ticket Notes Author Subject Status Labels Due Hours Late Internal sys.ID X'.split(' '),
  );
  const path = fc.tuple(fc.array(step, { maxLength: 2 }), end).map(([steps, name]) => [...steps, name].join('.'));
  const constant = fc.constantFrom('NOW', 'CURRENT_USER', 'NULL', 'TRUE', '1', '1.5', "'open'", "'2026-12-19'");
  const { condition } = fc.letrec<{ condition: string }>((tie) => {
    const operator = fc.constantFrom('=', '<', '+', '%', 'AND', 'IN');
    const call = fc.constantFrom('EXISTS', 'COUNT', 'SUM', 'VISIBLE');
    const where = fc.option(
      tie('condition').map((inner) => ` WHERE ${inner}`),
      { nil: '', freq: 2 },
    );
    return {
      condition: fc.oneof(
        { maxDepth: 2 },
        fc.oneof(end, path, constant),
        fc
          .tuple(tie('condition'), operator, tie('condition'))
          .map(([left, sign, right]) => `(${left}) ${sign} (${right})`),
        fc.tuple(call, path, where).map(([name, over, filter]) => `${name}(${over}${filter})`),
      ),
    };
  });
  const type = fc.constantFrom('bool', 'int32', 'varchar', 'date', 'user', "ENUM('open')");
  fc.assert(
    fc.property(condition, type, fc.constantFrom('Ticket', 'Note'), fc.boolean(), (text, declared, table, inGrant) => {
      const shop = inGrant
        ? company.replace(/\);$/, `GRANT ALL ON TABLE ${table} TO Agent WHERE (${text}) IS NULL;);`)
        : company.replace(`${table} INHERITS sys.CDoc (`, `$& X ${declared} AS ${text}, CHECK (${text}),`);
      expectModelOrLocatedErrors({ shop });
    }),
    { seed: SEED, numRuns: RUNS },
  );
});

test('white space, trailing comments and line ends do not change the model', () => {
  const respace = (gaps: string[]) => {
    const packages = Object.entries(small).map(([name, text]) => [
      name,
      tokensOf(text).reduce((all, token, index) => all + token + gaps[index % gaps.length], ''),
    ]);
    return appOf(Object.fromEntries(packages));
  };
  const expected = respace([' ']);
  const gap = fc.constantFrom(' ', '\t', '\n', '\r\n', '\r', ' \n\n ', " -- it's ( \r\n", ' /* ; \n " */ ');
  fc.assert(
    fc.property(fc.array(gap, { minLength: 1 }), (gaps) => {
      expect(respace(gaps)).toEqual(expected);
    }),
    { seed: SEED, numRuns: 25 },
  );
});
