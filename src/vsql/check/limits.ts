import type { Limit, Rate } from '../../model/app.js';
import type { Place } from '../diagnostics.js';
import { compact } from './fields.js';
import { type Entry, entriesOf, type Program } from './program.js';
import { resolve } from './resolve.js';
import { checkActions, type Matcher, OPERATIONS_OF } from './resources.js';

const MAX_COUNT = 2 ** 32 - 1;

function positive({ report }: Program, at: Place, what: string, value: bigint): number {
  if (value < 1 || value > MAX_COUNT) report.error(at, `${what} must be from 1 to ${MAX_COUNT}, not ${value}`);
  return Number(value);
}

function compileRate(program: Program, { node, scope }: Entry<'rate'>): Rate {
  const { count, units, unitSeconds, perWorkspace, per } = node;
  const calls = 'value' in count ? count.value : resolve(program, scope, count, 'variable')?.node.value.value;
  return compact({
    count: positive(program, count, "A rate's count", calls ?? 1n),
    periodSeconds: unitSeconds * (units ? positive(program, units, "A rate's period", units.value) : 1),
    perWorkspace,
    per,
  });
}

/** Checks all rates, and compiles all limits. */
export function compileLimits(program: Program, match: Matcher): Map<Entry, Limit> {
  const rates = new Map(entriesOf(program, 'rate').map((entry) => [entry, compileRate(program, entry)]));
  const limits = new Map<Entry, Limit>();
  for (const entry of entriesOf(program, 'limit')) {
    const { description, actions, target, each } = entry.node;
    checkActions(program, actions, target);
    const resources = match(entry.scope, target, 'limit')?.resources;
    const rateEntry = resolve(program, entry.scope, entry.node.rate, 'rate');
    const rate = rateEntry && rates.get(rateEntry);
    if (!resources || !rate) continue;
    const listed = actions.map(({ operation }) => operation);
    const operations = new Set(listed.length > 0 ? listed : OPERATIONS_OF[target.kind]);
    limits.set(entry, compact({ name: entry.name, description, operations, resources, each, rate }));
  }
  return limits;
}
