/** The parameters of totals, before any schema. */
import { badRequest, quote } from '../../model/error.js';
import { PERIODS, type Period } from '../../storage/grouping.js';
import { type Constraints, type Filter, type Path, parseConstraints, parsePath } from './request.js';

export const MEASURES = ['sum', 'avg', 'min', 'max'] as const;
export type MeasureName = (typeof MEASURES)[number];

export const MAX_GROUP_FIELDS = 4;
export const MAX_MEASURED_FIELDS = 8;

export interface Named {
  /** As it stands in the answer. */
  readonly name: string;
  readonly path: Path;
}

export interface TotalsRequest {
  readonly where: Filter | undefined;
  readonly search: string | undefined;
  readonly tz: string | undefined;
  readonly by: readonly (Named & { readonly period: Period | undefined })[];
  readonly measures: readonly (Named & { readonly measure: MeasureName })[];
}

export type TotalsParameters = Pick<Constraints, 'where' | 'search'> &
  Partial<Record<MeasureName | 'by' | 'tz', string>>;

function entriesOf(text: string | undefined, parameter: string, most: number): string[] {
  const entries = text ? text.split(',').map((entry) => entry.trim()) : [];
  if (entries.length <= most) return entries;
  throw badRequest(`${parameter} has more than ${most} entries`, { code: 'limit_exceeded', field: parameter });
}

function parseGroups(text: string | undefined): TotalsRequest['by'] {
  const names = new Set<string>();
  return entriesOf(text, 'by', MAX_GROUP_FIELDS).map((entry) => {
    const [, name = entry, unit] = /^([^:]*):(.*)$/s.exec(entry) ?? [];
    const period = PERIODS.find((known) => known === unit);
    const refusal = (message: string): Error =>
      badRequest(message, { code: 'invalid_filter', field: name.slice(0, 255) });
    if (unit !== undefined && !period)
      throw refusal(`by has the unknown period ${quote(unit)}; use ${PERIODS.join(', ')}`);
    if (names.size === names.add(name).size) throw refusal(`by names ${quote(name)} twice`);
    return { name, path: parsePath(name, 'by'), period };
  });
}

export function parseTotals(parameters: TotalsParameters): TotalsRequest {
  const { where, search, tz, by } = parameters;
  const measures = MEASURES.flatMap((measure) =>
    entriesOf(parameters[measure], measure, MAX_MEASURED_FIELDS).map((name) => ({
      measure,
      name,
      path: parsePath(name, measure),
    })),
  );
  return { where: parseConstraints({ where }).where, search, tz, by: parseGroups(by), measures };
}
