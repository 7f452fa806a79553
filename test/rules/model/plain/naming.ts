/** Whether a read names only what the caller's grants have. If not, it is a 403. */
import { grantedFields } from './grants.js';

const mayRead = (world, table, name = table.fields[0].name) => grantedFields(world, 'SELECT', table).has(name);

/** A container or reverse ref names the field by which its records point back. */
export function mayFollow(world, table, [step, ...rest]) {
  if (!step) return mayRead(world, table);
  if (step.back) return mayRead(world, step.table, step.back.name) && mayFollow(world, step.table, rest);
  return mayRead(world, table, step.name) && (rest.length === 0 || mayFollow(world, step.targets[0], rest));
}

function mayFilter(world, table, filter) {
  if (!filter) return true;
  const { path = [], parts = [] } = filter;
  return mayFollow(world, table, path) && parts.every((part) => mayFilter(world, path.at(-1)?.table ?? table, part));
}

/** Including a ref also needs one of the tables that it lists. */
export const mayInclude = (world, table, path) =>
  mayFollow(world, table, path) &&
  path.every(({ targets }) => targets?.some((target) => mayRead(world, target)) ?? true);

export function isGranted(world, { table, where, search, order = [], include = [], by = [], measures = {} }) {
  const paths = [[], ...[...order, ...by].map(({ path }) => path), ...Object.values(measures)];
  return (
    paths.every((path) => mayFollow(world, table, path)) &&
    include.every((path) => mayInclude(world, table, path)) &&
    mayFilter(world, table, where) &&
    (!search || table.search.some(({ name }) => mayRead(world, table, name)))
  );
}
