/** Which `LIMIT`s an operation counts against. */
import type { LimitedOperation, Rate, Table } from '../../model/app.js';
import { type Payload, resolved } from './base-spec.js';
import { type Audience, containersIn } from './rights.js';

const SUBJECTS = { subject: ' for each caller', ip: ' for each IP address' };

/** A new record may bring records for its containers, and theirs. */
export function insertOperations(audience: Audience, table: Table): LimitedOperation[] {
  const tables = new Set([table]);
  // A Set's iterator also visits what is added on the way.
  for (const parent of tables) {
    for (const [, child] of containersIn(audience, parent, 'Insert')) tables.add(child as Table);
  }
  return [...tables].map(({ name }) => ['INSERT', name]);
}

/** An update may set `sys.IsActive` in place of fields. */
export function updateOperations({ name }: Table): LimitedOperation[] {
  return (['UPDATE', 'ACTIVATE', 'DEACTIVATE'] as const).map((operation) => [operation, name]);
}

function rateText({ count, periodSeconds, per, perWorkspace }: Rate): string {
  return `${count} in ${periodSeconds} s${per ? SUBJECTS[per] : ''}${perWorkspace ? ' in each workspace' : ''}`;
}

/** The 429 of an operation that counts as these, if a limit counts any of those that are granted. */
export function limitResponse(
  { workspace, access }: Audience,
  countsAs: readonly LimitedOperation[],
): Payload | undefined {
  const limits = workspace.limits.filter(({ operations, resources }) =>
    countsAs.some(
      ([operation, name]) => operations.has(operation) && resources.has(name) && access.allowed(operation, name),
    ),
  );
  if (limits.length === 0) return undefined;
  const general = resolved<Payload>({ $ref: '#/components/responses/TooManyRequests' });
  const rates = [...new Set(limits.map(({ rate }) => rateText(rate)))].join('; ');
  return { ...general, description: `${general.description} Calls are limited to ${rates}.` };
}
