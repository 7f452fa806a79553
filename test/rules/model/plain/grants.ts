/** Which grants a caller has. Each comes with the `names` of its fields, but for those that a `REVOKE` has taken. */

/** What is granted to `sys.Anonymous` is everyone's, whatever is revoked from their other roles. */
function ofRoles(roles, operation, table) {
  const applies = ({ role, operations }) =>
    operations.includes(operation) && (role === 'sys.Anonymous' || roles.includes(role));
  const isRevoked = (name) => table.revokes.filter(applies).some(({ fields }) => fields?.includes(name) ?? true);
  const covers = ({ fields }, { name, isSystem, isServerSet }) =>
    isSystem || (fields?.includes(name) ?? (operation === 'SELECT' || !isServerSet));
  const namesOf = (grant) =>
    table.fields
      .filter((field) => covers(grant, field) && (grant.role === 'sys.Anonymous' || !isRevoked(field.name)))
      .map(({ name }) => name);
  return table.grants
    .filter(applies)
    .map((grant) => ({ ...grant, names: namesOf(grant) }))
    .filter(({ names }) => names.length > 0);
}

const known = new WeakMap();

export function grantsOf({ caller, isUnbound }, operation, table) {
  if (isUnbound) return [{ names: table.fields.map(({ name }) => name) }];
  const own = known.get(caller) ?? known.set(caller, {}).get(caller);
  const key = operation + table.name;
  own[key] ??= ofRoles(caller.roles, operation, table);
  return own[key];
}

export function namesIn(grants) {
  const all = new Set();
  for (const { names } of grants) for (const name of names) all.add(name);
  return all;
}

export const grantedFields = (world, operation, table) => namesIn(grantsOf(world, operation, table));
