/** A random workspace type: its tables, a view, computed fields, roles, grants and the roles of its members. */
import { expressions } from './expressions.js';
import { seeded } from './random.js';
import { randomTables, viewOf } from './tables.js';

export function randomSchema(seed) {
  const random = seeded('schema', seed);
  const tables = randomTables(random, seed);
  const view = viewOf(tables[0], seed);
  const roles = ['P', 'Q', 'R'].map((letter) => letter + seed);
  const [first, second, third] = roles;
  const settled = new Set();
  const make = expressions(random, settled);

  function addComputed(table) {
    table.fields.push({ name: `Calc${table.fields.length}`, ...make.computedField(table) });
  }

  function someFields(table, operations, share) {
    const isRead = operations.every((operation) => operation === 'SELECT');
    const named = table.fields.filter(({ isSystem, computed }) => !isSystem && (isRead || !computed));
    const isNeeded = (field) => field.isKey || (field.isRequired && operations.includes('INSERT'));
    const chosen = named.filter((field) => isNeeded(field) || random.chance(share));
    return (chosen.length > 0 ? chosen : named).map(({ name }) => name);
  }

  function addGrant(table, role, operations) {
    const takesCheck = operations.includes('INSERT') || operations.includes('UPDATE');
    const takesFields = takesCheck || operations.includes('SELECT');
    table.grants.push({
      role,
      operations,
      fields: takesFields && random.chance(0.65) ? someFields(table, operations, 0.6) : undefined,
      where: random.chance(0.8) ? make.condition(table) : undefined,
      check: takesCheck && random.chance(0.4) ? make.condition(table) : undefined,
    });
  }

  function addGrants(table, most, operations) {
    for (const role of roles) if (random.chance(0.85)) random.times(1, most, () => addGrant(table, role, operations()));
    if (random.chance(0.6)) addGrant(table, 'sys.Anonymous', operations());
    if (random.chance(0.15)) addGrant(table, random.pick(['sys.AuthenticatedUser', 'sys.Everyone']), operations());
  }

  for (const table of [view, ...tables]) {
    if (table !== view) random.times(0, 2, () => addComputed(table));
    addGrants(table, 2, () => (table !== view && random.chance(0.1) ? ['SELECT', 'UPDATE'] : ['SELECT']));
    settled.add(table);
  }
  for (const table of tables) {
    addComputed(table);
    addGrants(table, 1, () => random.pick([['INSERT'], ['INSERT'], ['INSERT', 'UPDATE']]));
    addGrants(table, 2, () => ['UPDATE']);
    addGrants(table, 1, () => random.pick([['DEACTIVATE'], ['ACTIVATE', 'DEACTIVATE']]));
    if (!random.chance(0.3)) continue;
    const operation = random.pick(['SELECT', 'SELECT', 'INSERT', 'UPDATE']);
    const fields = random.chance(0.8) ? someFields(table, ['UPDATE'], 0.3) : undefined;
    table.revokes.push({ role: random.pick(roles), operations: [operation], fields });
  }

  const inclusions = random.chance(0.3) ? [{ role: third, includes: first }] : [];
  return { seed, tables, view, roles, inclusions, members: [[first], [second, third], [random.pick(roles)]] };
}
