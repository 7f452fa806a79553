/** Finds the stored rows for which staged writes to other rows may change the value of an operand. */
import type { Value } from '../model/app.js';
import { argumentsOf, type Inner, innerOf, operandsOf } from './operand-parts.js';
import type { Relation } from './relation.js';
import { anyOfThese, type Condition, column, isNever, type Operand, TRUE } from './select.js';
import { simplified } from './simplify.js';
import type { StagedReader } from './store.js';

const among = (relation: Relation, name: string, values: readonly (Value | undefined)[]): Condition => ({
  kind: 'in',
  operand: column(relation, name),
  values: [...new Set(values)].filter((value) => value !== undefined),
});

function throughLink(
  staged: StagedReader,
  from: Relation,
  operand: Operand,
  { relation, operand: value, where }: Inner,
): Condition[] {
  // Words change only with their record, which is then staged itself.
  if (relation.fullText) return [];
  const writes = [...staged.stagedWrites(relation).values()];
  const ids = writes.flatMap(({ key, fresh }) => (fresh ? [] : key[1]));
  const further = leadsToStaged(staged, relation, operandsOf(where).concat(value ?? []));
  if (operand.kind === 'lookup') {
    const beyond: Operand = { ...operand, type: 'bool', targets: [{ relation, operand: TRUE, where: further }] };
    return [among(from, operand.ref, ids), ...(isNever(further) ? [] : [{ kind: 'set', operand: beyond } as const])];
  }
  const { ref } = operand as Extract<Operand, { kind: 'related' }>;
  // A staged row bears on the row that it refers to now, and on the one that it referred to.
  const earlier = simplified(anyOfThese(among(relation, relation.key[1] as string, ids), further));
  const any: Operand = { kind: 'related', function: 'any', type: 'bool', relation, ref, where: earlier };
  const now = among(
    from,
    from.key[1] as string,
    writes.map(({ row }) => row?.[ref]),
  );
  return isNever(earlier) ? [now] : [now, { kind: 'set', operand: any }];
}

/** What those rows meet, as the database has them. */
export function leadsToStaged(staged: StagedReader, from: Relation, operands: readonly Operand[]): Condition {
  const reachOf = (operand: Operand): Condition[] => [
    ...argumentsOf(operand).flatMap(reachOf),
    ...innerOf(operand).flatMap((inner) => throughLink(staged, from, operand, inner)),
  ];
  return simplified(anyOfThese(...[...new Set(operands)].flatMap(reachOf)));
}
