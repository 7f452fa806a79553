import fc from 'fast-check';
import { expect, test } from 'vitest';
import { accessOf } from '../../src/model/access.js';
import { rolesOfHolder } from '../../src/model/roles.js';

const ROLES = ['a.Cook', 'a.Waiter', 'a.Boss', 'sys.Everyone', 'sys.Anonymous', 'sys.AuthenticatedUser'];
const TABLE_OPERATIONS = ['SELECT', 'INSERT', 'UPDATE', 'DEACTIVATE'];
const TABLES = ['a.Dish', 'a.Bill'];
const FIELDS = ['sys.ID', 'sys.QName', 'A', 'B', 'C'];
const COMMAND = 'a.Pay';

const members = new Map([
  ...TABLES.map((name) => [
    name,
    { kind: 'table', name, fields: new Map(FIELDS.map((field) => [field, { name: field }])) },
  ]),
  [COMMAND, { kind: 'command', name: COMMAND }],
]);

const someOf = (items) => fc.subarray(items, { minLength: 1 });
const role = fc.constantFrom(...ROLES);
const effect = fc.constantFrom('grant', 'grant', 'revoke');
const rule = fc.oneof(
  fc.record({ effect, role, operations: fc.constant(['EXECUTE']), resources: fc.constant([COMMAND]) }),
  fc.record({ effect, role, operations: someOf(TABLE_OPERATIONS), resources: someOf(TABLES) }),
  fc.record({ effect, role, operations: someOf(TABLE_OPERATIONS), resources: someOf(TABLES), fields: someOf(FIELDS) }),
);
const schema = fc.record({
  rules: fc.array(rule, { maxLength: 14, size: 'max' }),
  inclusions: fc.array(fc.tuple(role, fc.constantFrom(...ROLES.slice(0, 3))), { maxLength: 4 }),
});

function workspaceOf({ rules, inclusions }) {
  const includedBy = (holder) => inclusions.filter(([from]) => from === holder).map(([, to]) => to);
  return {
    members,
    rules: rules.map((found) => ({
      ...found,
      operations: new Set(found.operations),
      resources: new Set(found.resources),
    })),
    roleGrants: new Map(ROLES.map((holder) => [holder, includedBy(holder)])),
  };
}

/** The rules said another way: for each field by itself, the last rule that concerns it decides. */
function plainDecision({ rules, inclusions }, held, operation, resource) {
  const holds = (wanted, depth = ROLES.length) =>
    held.includes(wanted) || (depth > 0 && inclusions.some(([from, to]) => to === wanted && holds(from, depth - 1)));
  const matching = rules.filter(
    (found) => holds(found.role) && found.operations.includes(operation) && found.resources.includes(resource),
  );
  if (resource === COMMAND) return matching.at(-1)?.effect === 'grant' ? [] : undefined;
  const concerns = (found, field) =>
    !found.fields ||
    found.fields.includes(field) ||
    (found.effect === 'grant' && operation === 'SELECT' && field.startsWith('sys.'));
  const allowed = FIELDS.filter((field) => matching.findLast((found) => concerns(found, field))?.effect === 'grant');
  return allowed.length > 0 ? allowed : undefined;
}

const QUESTIONS = [
  ['EXECUTE', COMMAND],
  ...TABLES.flatMap((table) => TABLE_OPERATIONS.map((operation) => [operation, table])),
];
const sorted = (fields) => fields && [...fields].sort();

test('access is decided as a plain model of the rules decides it', () => {
  const holders = fc.array(fc.subarray(ROLES).map(rolesOfHolder), { minLength: 1, maxLength: 3 });
  const property = fc.property(schema, holders, (drawn, callers) => {
    const workspace = workspaceOf(drawn);
    // The second round is answered from what the first remembered.
    for (const held of [...callers, ...callers]) {
      const actual = QUESTIONS.map((question) => sorted(accessOf(workspace, held).allowed(...question)));
      const expected = QUESTIONS.map((question) => {
        const own = plainDecision(drawn, held, ...question);
        if (held.includes('sys.Anonymous') && !held.includes('sys.AuthenticatedUser')) return sorted(own);
        const granted = plainDecision(drawn, ['sys.Anonymous'], ...question);
        const kept = plainDecision(drawn, ['sys.Everyone', 'sys.Anonymous'], ...question);
        if (question[0] === 'EXECUTE') return own ?? (granted && kept);
        const fields = FIELDS.filter(
          (field) => own?.includes(field) || (granted?.includes(field) && kept?.includes(field)),
        );
        return fields.length > 0 ? sorted(fields) : undefined;
      });
      expect(actual).toEqual(expected);
    }
  });
  fc.assert(property, { seed: 6, numRuns: 1000 });
});

test('no rule limits the system, and nothing opens what the workspace lacks', () => {
  const property = fc.property(schema, (drawn) => {
    const access = accessOf(workspaceOf(drawn), rolesOfHolder(['sys.System']));
    for (const [operation, resource] of QUESTIONS) {
      expect([...access.allowed(operation, resource)]).toEqual(resource === COMMAND ? [] : FIELDS);
    }
    expect(access.allowed('SELECT', 'a.Elsewhere')).toBeUndefined();
  });
  fc.assert(property, { seed: 6, numRuns: 100 });
});
