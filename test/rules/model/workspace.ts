/** A workspace of a generated schema, filled with random records, and the model's copy of them. */
import { createChild, ok } from '../../support/client.js';
import { firstChanges, secondChanges } from './generate/changes.js';
import { tryChanges } from './plain/writes.js';

/** A change as a batch has it. */
export function batchForm({ op, table: { name, parent }, id, fields }) {
  const table = `shop.${name}`;
  if (op === 'create')
    return { op, table, fields: { 'sys.ID': id, ...(parent && { 'sys.Container': 'Parts' }), ...fields } };
  if (op === 'deactivate') return { op, table, id };
  return { op: 'update', table, id, fields: op === 'activate' ? { 'sys.IsActive': true } : fields };
}

async function addMembers(operator, users, { members, inclusions }) {
  const callers = [];
  for (const [index, { login, token, profileWSID }] of users.entries()) {
    const own = members[index];
    const Roles = own.map((role) => `shop.${role}`).join();
    await operator.create('sys.Subject', { Login: login, SubjectKind: 1, Roles });
    const included = inclusions.filter(({ role }) => own.includes(role)).map(({ includes }) => includes);
    const roles = [...own, ...included, 'sys.AuthenticatedUser', 'sys.Everyone'];
    callers.push({ name: `${profileWSID} with ${own}`, user: profileWSID, roles, client: operator.as(token) });
  }
  return callers;
}

export async function newWorkspace({ owner, users, displayNames, systemToken }, schema, random) {
  const operator = (await createChild(owner.profile, `shop.W${schema.seed}Descriptor`)).as(systemToken);
  const system = { name: 'the system', client: operator };
  const anonymous = { name: 'a caller without a token', roles: ['sys.Everyone'], client: operator.as(undefined) };
  const workspace = {
    schema,
    displayNames,
    system,
    callers: [...(await addMembers(operator, users, schema)), anonymous],
    rows: new Map(),
    /** Every state that a record has had. */
    versions: new Set(),
    worldOf: (caller, isUnbound = caller === system) => ({
      schema,
      rows: workspace.rows,
      users: users.map(({ profileWSID }) => profileWSID),
      caller,
      isUnbound,
    }),
    keep(rows) {
      workspace.rows = rows;
      for (const row of rows.values()) workspace.versions.add(row);
    },
    /** Writes as the system. */
    async write(changes) {
      const { newIDs } = await ok(operator.post('batch', { changes: changes.map(batchForm) }));
      workspace.keep(tryChanges(workspace.worldOf(system), changes, newIDs).rows);
    },
  };
  await workspace.write(firstChanges(random, workspace.worldOf(system)));
  const more = secondChanges(random, workspace.worldOf(system));
  if (more.length > 0) await workspace.write(more);
  return workspace;
}
